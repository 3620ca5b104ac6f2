using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>
/// A formula of the selection model, bound to a community. Each sees the agent, her covariates and her own choice; it looks
/// either at a peer or at an alternative, and whether that is her own choice.
/// </summary>
internal sealed class SelectionEquation : BoundEquation
{
    private readonly Community community;
    private readonly Covariates covariates;
    private readonly Variable agentVariable;
    private readonly Variable[] traits;
    private readonly List<(int Layer, int Slot)> layers = [];
    private readonly bool readsTime;
    private readonly bool readsByAlternative;

    /// <summary>Binds the equation "selection", which looks at a peer, or "utility", which looks at an alternative.</summary>
    /// <param name="name">Which of the two.</param>
    /// <param name="formula">Its formula.</param>
    /// <param name="random">Its random terms.</param>
    /// <param name="targets">The choices that it can look at.</param>
    /// <param name="firstParameter">Where its coefficients begin.</param>
    /// <param name="community">The agents and alternatives.</param>
    /// <param name="description">Receives the formula and its categories.</param>
    public SelectionEquation(
        string name,
        string formula,
        RandomEffects? random,
        Labels targets,
        int firstParameter,
        Community community,
        Description description
    )
        : base(name, firstParameter, description)
    {
        this.community = community;
        bool isUtility = name == "utility";
        agentVariable = Scope.DefineCategory("agent", community.Agents.Labels);
        Own = Scope.DefineCategory("own", community.Alternatives);
        Target = Scope.DefineCategory(isUtility ? "alternative" : "peer", targets);
        Match = Scope.DefineNumber(isUtility ? "current" : "same", [0, 1]);
        Share = isUtility ? Scope.DefineNumber("peer_share") : null;
        if (isUtility)
        {
            Scope.DefineFunction("peer_share", (argument, slot) =>
                layers.Add((LayerArgument.Read(argument, community.Timeline.Links, Scope.Key), slot))
            );
        }
        covariates = Scope.AddTable(community.Agents.Table);
        AddTimeline(community.Timeline);
        Bind(formula);
        AddEffects(random, Target, community.Effects);
        bool IsTrait(Variable variable) =>
            variable == agentVariable
            || variable.Source is not null
            || variable == Time.Period
            || variable == Time.Elapsed
            || Effects.Has(variable);
        traits = [.. Variables.Where(IsTrait)];
        (readsTime, readsByAlternative) = (Time.AreUsed, Time.Tables.Any(table => table.ByAlternative));
        ReadsDefault = Columns.Any(column => (!isUtility || IsSocial(column)) && Design.VariablesOf(column).Any(IsByAlternative));
    }

    /// <summary>Each peer_share('layer') of the formula, with its slot.</summary>
    public IReadOnlyList<(int Layer, int Slot)> Layers => layers;

    /// <summary>Whether the default needs covariates by alternative too.</summary>
    public bool ReadsDefault { get; }

    public Variable Own { get; }

    /// <summary>peer or alternative.</summary>
    public Variable Target { get; }

    /// <summary>same or current.</summary>
    public Variable Match { get; }

    /// <summary>peer_share; null in the selection formula.</summary>
    public Variable? Share { get; }

    /// <summary>Whether the formula can tell a target that is the own choice from the others.</summary>
    public bool ComparesChoices => Design.Uses(Match) || (Design.Uses(Own) && Design.Uses(Target));

    /// <summary>
    /// Whether a column's term reads peers or the own choice being the target, and so holds for the default too.
    /// </summary>
    public bool IsSocial(int column) => Design.VariablesOf(column).Any(variable => variable == Match || IsPeerVariable(variable));

    /// <summary>Room for the variables, followed by the time at which they are read.</summary>
    public double[] NewVariables() => new double[Slots + 1];

    public void Turn(double[] variables, int agent, int own, double time)
    {
        (variables[agentVariable.Slot], variables[Own.Slot], variables[^1]) = (agent, own, time);
        covariates.Load(community.Agents.Rows[agent], variables);
        Effects.Load(agent, variables);
        if (readsTime)
            Time.Load(agent, time, variables);
    }

    /// <summary>Looks at a choice. Where the target has no level for the default, its levels are one behind.</summary>
    public void Aim(double[] variables, int choice)
    {
        variables[Target.Slot] = choice - (community.Alternatives.Count - Target.Levels!.Count);
        variables[Match.Slot] = choice == variables[Own.Slot] ? 1 : 0;
        if (readsByAlternative)
            Time.Load((int)variables[agentVariable.Slot], RowsOf(choice), variables[^1], variables);
    }

    /// <summary>The values of those of an agent's traits that the formula reads, for each target where they differ.</summary>
    public IEnumerable<double> TraitsOf(int agent, double time)
    {
        double[] variables = NewVariables();
        Turn(variables, agent, 0, time);
        for (int choice = 0; choice < (readsByAlternative ? community.Alternatives.Count : 1); choice++)
        {
            Aim(variables, choice);
            foreach (Variable trait in traits)
                yield return variables[trait.Slot];
        }
    }

    /// <summary>Her own traits at the end in words, such as "age 30, party left"; empty if the formula reads none.</summary>
    public string TypeOf(int agent) =>
        string.Join(
            ", ",
            from trait in traits
            where
                trait == agentVariable
                || (trait.Source is { } source && Time.TableOf(source) is null or { ByAgent: true, ByAlternative: false })
            let row = trait.Source is { } source ? Time.RowsAt(agent, 0, community.Now)(source) : 0
            select $"{trait.Name} {trait.Source?.Text(row) ?? community.Agents.Labels[agent]}"
        );

    public void RefuseNotFinite(double[] variables)
    {
        if (!Design.Fill(variables, stackalloc int[Design.Width], stackalloc double[Design.Width]))
        {
            int agent = (int)variables[agentVariable.Slot];
            int choice = (int)variables[Target.Slot] + community.Alternatives.Count - Target.Levels!.Count;
            throw Design.NotFinite(variables, community.NameOf(agent), Time.RowsAt(agent, RowsOf(choice), variables[^1]));
        }
    }

    /// <summary>Adds the row, times a slope, to the parameters that its columns stand for; -1 stands for none.</summary>
    public void AddRow(double[] variables, int[] parameterOfColumn, double slope, double[] target)
    {
        Span<int> columns = stackalloc int[Design.Width];
        Span<double> values = stackalloc double[Design.Width];
        Design.Fill(variables, columns, values);
        for (int term = 0; term < columns.Length; term++)
        {
            if (parameterOfColumn[columns[term]] is var parameter and >= 0)
                target[parameter] += slope * values[term];
        }
    }

    protected override bool IsPeerVariable(Variable variable) =>
        variable == Share || layers.Exists(layer => layer.Slot == variable.Slot);

    private bool IsByAlternative(Variable variable) =>
        variable.Source is { } column && Time.TableOf(column)?.ByAlternative == true;

    // Terms that the default lacks are multiplied by 0 for it, so any finite values will do.
    private int RowsOf(int choice) => ReadsDefault ? choice : Math.Max(1, choice);
}
