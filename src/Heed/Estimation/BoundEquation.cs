using Heed.Data;
using Heed.Formulas;

namespace Heed.Estimation;

/// <summary>
/// A formula bound to data, with its place among the model's parameters. A model's subclass defines its own variables in
/// <see cref="Scope"/>, adds its tables, calls <see cref="Bind"/>, and afterwards says how the variables are loaded.
/// </summary>
internal abstract class BoundEquation(string name, int firstParameter, Description description, string source = "formula")
{
    private Design? design;
    private Timeline? timeline;
    private TimeVariables? time;

    /// <summary>Such as "attention": its section in a model file, and the prefix of its parameters.</summary>
    public string Name => name;

    /// <summary>Where its coefficients begin among the model's parameters.</summary>
    public int FirstParameter => firstParameter;

    public Scope Scope { get; } = new($"{name}.{source}", description.Warnings);

    public Design Design
    {
        get => design ?? throw new InvalidOperationException("The formula is not bound yet.");
        protected set => design = value;
    }

    /// <summary>What the formula sees of time, where the model has called <see cref="AddTimeline"/>.</summary>
    public TimeVariables Time => time ?? throw new InvalidOperationException("The equation has no timeline.");

    /// <summary>Its random terms. Whoever loads an agent's covariates loads these too.</summary>
    public EffectTerms Effects { get; private set; } = EffectTerms.None;

    /// <summary>The number of its coefficients.</summary>
    public int Count => Design.Columns.Count;

    public IEnumerable<int> Columns => Enumerable.Range(0, Count);

    /// <summary>The length of the array that holds the variables.</summary>
    public int Slots => Scope.Slots;

    /// <summary>The variables that the formula reads.</summary>
    public virtual IEnumerable<Variable> Variables => Columns.SelectMany(Design.VariablesOf).Distinct();

    /// <summary>The positions, among the model's parameters, of those through which peers act.</summary>
    public int[] PeerParameters => field ??= [.. Columns.Where(IsPeerEffect).Select(column => firstParameter + column)];

    public bool HasPeerEffects => PeerParameters.Length > 0;

    public bool IsPeerEffect(int column) => column < Design.FixedColumns && Design.VariablesOf(column).Any(IsPeerVariable);

    /// <summary>
    /// The parameters, started where the index has this level everywhere if an intercept or a category allows it.
    /// </summary>
    public IEnumerable<Parameter> ParametersAt(double level)
    {
        string? constant = Columns
            .Select(Design.TermOf)
            .FirstOrDefault(term => term == Design.Intercept || Design.Levels.ContainsKey(term));
        return Design.Columns.Select(
            (column, index) => new Parameter($"{name}.{column}") { Start = Design.TermOf(index) == constant ? level : 0 }
        );
    }

    /// <summary>Whether a variable depends on what peers do.</summary>
    protected virtual bool IsPeerVariable(Variable variable) => false;

    /// <summary>Binds the formula, with the categories that the description knows, and notes it there.</summary>
    protected void Bind(string formula, bool dropIntercept = false)
    {
        Design = description.Bind(name, formula, Scope, dropIntercept);
        if (time is { UsesCalendar: true })
            description.Note(timeline!.Calendar!, timeline.Scale);
    }

    /// <summary>
    /// A copy for agents with other random effects. It suits an equation that keeps nothing which depends on them.
    /// </summary>
    protected BoundEquation CopyGiven(EffectValues values)
    {
        var copy = (BoundEquation)MemberwiseClone();
        copy.Effects = Effects.With(values);
        return copy;
    }

    /// <summary>Adds the random terms to the bound formula, and notes them.</summary>
    /// <param name="random">The terms, if any.</param>
    /// <param name="options">The category of the alternatives, if the equation looks at one.</param>
    /// <param name="values">The agents' effects.</param>
    protected void AddEffects(RandomEffects? random, Variable? options, EffectValues values)
    {
        if (random is { Terms.Count: 0, By: not null })
            throw InputException.AtKey(
                $"{name}.random_by",
                "No term is random, so there is nothing for a group to share.",
                "Add random = [\"Intercept\"], or remove this key."
            );
        if (random is not { Terms.Count: > 0 })
            return;
        Effects = new EffectTerms(name, random, Design, Scope, options, values);
        description.Specification[Effects.Key] = string.Join(", ", random.Terms);
        description.Specification[$"{Effects.Key}_by"] = random.By ?? "agent";
    }

    /// <summary>Lets the formula use period, elapsed and the tables of covariates. Call it after adding the agents.</summary>
    protected void AddTimeline(Timeline added) => (timeline, time) = (added, new TimeVariables(Scope, added));
}
