namespace Heed.Formulas;

/// <summary>
/// The random terms of one equation. Each is one more column of the design, sd(x): x times a variable that holds the agent's
/// standard normal value. Given those values, a model with random effects is therefore an ordinary one.
/// </summary>
internal sealed class EffectTerms
{
    private readonly List<string> parameters = [];
    private List<(Variable Variable, Func<int, double> ValueOf)> effects = [];

    private EffectTerms() { }

    /// <summary>Adds the columns to a bound design.</summary>
    /// <param name="equation">The equation's name.</param>
    /// <param name="random">The terms.</param>
    /// <param name="design">The design.</param>
    /// <param name="scope">Its variables.</param>
    /// <param name="options">The category that has an effect for every level, whether or not the formula reads it.</param>
    /// <param name="values">The agents' values.</param>
    public EffectTerms(string equation, RandomEffects random, Design design, Scope scope, Variable? options, EffectValues values)
    {
        (Equation, By) = (equation, random.By);
        Factor[] offered = [.. Offered(design, options)];
        string TermOf(Factor one) =>
            options is not null
            && one.Variables.SequenceEqual([options])
            && one.Text.StartsWith(options.Name + "[", StringComparison.Ordinal)
                ? options.Name
            : design.Columns.ToList().IndexOf(one.Text) is var column and >= 0 ? design.TermOf(column)
            : one.Text;
        Dictionary<Factor, string> terms = offered.ToDictionary(one => one, TermOf);
        HashSet<Factor> chosen = [];
        foreach (string name in random.Terms)
        {
            Factor[] named = Array.FindAll(
                offered,
                one => Words.Squeezed(one.Text) == Words.Squeezed(name) || Words.Squeezed(terms[one]) == Words.Squeezed(name)
            );
            if (named.Length == 0)
                throw InputException.AtKey(
                    Key,
                    $"{Words.Quote(name)} cannot be random, since it is no term of the formula.",
                    Words.Choose(name, terms.Values.Distinct())
                );
            chosen.UnionWith(named);
        }
        foreach (Factor loading in offered.Where(chosen.Contains))
        {
            string column = $"sd({loading.Text})";
            Variable effect = scope.DefineHidden(column);
            (int slot, Evaluator evaluate) = (effect.Slot, loading.Evaluate);
            design.AddSpread(
                new Factor(column, variables => evaluate(variables) * variables[slot], null, [.. loading.Variables, effect])
            );
            parameters.Add($"{equation}.{column}");
            effects.Add((effect, values.Of(parameters[^1])));
        }
    }

    public static EffectTerms None { get; } = new();

    public string Equation { get; } = "";

    /// <summary>As <see cref="RandomEffects.By"/>.</summary>
    public string? By { get; }

    public string Key => $"{Equation}.random";

    /// <summary>The names of the standard deviations.</summary>
    public IReadOnlyList<string> Parameters => parameters;

    public bool AreAny => effects.Count > 0;

    public bool Has(Variable variable) => effects.Exists(effect => effect.Variable == variable);

    /// <summary>The same terms for agents with other values.</summary>
    public EffectTerms With(EffectValues values)
    {
        var copy = (EffectTerms)MemberwiseClone();
        copy.effects = [.. effects.Zip(parameters, (effect, name) => (effect.Variable, values.Of(name)))];
        return copy;
    }

    public void Load(int agent, Span<double> variables)
    {
        for (int k = 0; k < effects.Count; k++)
            variables[effects[k].Variable.Slot] = effects[k].ValueOf(agent);
    }

    private static IEnumerable<Factor> Offered(Design design, Variable? options)
    {
        List<Factor> offered = [new Factor(Design.Intercept, _ => 1, null, [])];
        foreach ((int level, string name) in options?.Levels!.Index() ?? [])
        {
            int slot = options!.Slot;
            offered.Add(new Factor($"{options.Name}[{name}]", variables => variables[slot] == level ? 1 : 0, null, [options]));
        }
        foreach ((int column, string name) in design.Columns.Index())
            offered.Add(new Factor(name, variables => design.Entry(variables, column), null, design.VariablesOf(column)));
        return offered.DistinctBy(one => one.Text);
    }
}
