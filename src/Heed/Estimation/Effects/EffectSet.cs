using Heed.Data;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Who shares random effects.</summary>
/// <param name="Noun">What one unit is, such as "agent" or the name of a column.</param>
/// <param name="Names">The name of each.</param>
/// <param name="Members">The agents of each.</param>
internal sealed record EffectUnits(string Noun, IReadOnlyList<string> Names, int[][] Members)
{
    public int Count => Members.Length;

    /// <summary>The unit of each agent.</summary>
    public int[] Of { get; } = Components.Membership(Members);

    /// <summary>The units of agents who are each given with the name of hers.</summary>
    public static EffectUnits Named(string noun, IEnumerable<string> nameOfAgent)
    {
        ILookup<string, int> members = nameOfAgent.Index().ToLookup(agent => agent.Item, agent => agent.Index);
        Labels names = Labels.Sorted(members.Select(unit => unit.Key));
        return new EffectUnits(noun, names, [.. names.Select(name => members[name].ToArray())]);
    }

    /// <summary>The agents themselves, or their groups by a column of their table.</summary>
    public static EffectUnits Among(Population agents, string? by, string key) =>
        by is null or "agent" ? Named("agent", agents.Labels)
        : agents.Table?.Find(by) is { } column ? Named(by, agents.Rows.Select(column.Group))
        : throw InputException.AtKey(
            key,
            $"The agents have no column {Words.Quote(by)} to group by.",
            Words.Choose(by, (agents.Table?.ColumnNames ?? []).Prepend("agent").Distinct())
        );
}

/// <summary>
/// All the random effects of a model: their standard deviations among its parameters, and the units that have them.
/// </summary>
internal sealed class EffectSet
{
    private const int MostDimensions = 12;
    private const int FewUnits = 20;

    private readonly EffectTerms first;

    private EffectSet(EffectTerms first, EffectUnits units, int[] spreads, string[] names) =>
        (this.first, Units, Spreads, Names) = (first, units, spreads, names);

    public EffectUnits Units { get; }

    /// <summary>The position of each effect's standard deviation among the parameters.</summary>
    public int[] Spreads { get; }

    /// <summary>The names of those parameters.</summary>
    public string[] Names { get; }

    public int Dimensions => Spreads.Length;

    /// <summary>The model-file key at which to refuse the effects.</summary>
    public string Key => first.Key;

    /// <summary>The same for their units.</summary>
    public string UnitsKey => first.By is null ? Key : $"{Key}_by";

    /// <summary>Collects the effects, and declares their standard deviations as such. Null where there are none.</summary>
    /// <param name="equations">The random terms of each equation.</param>
    /// <param name="parameters">The model's parameters.</param>
    /// <param name="unitsBy">Gives the units for a value of random_by, and that key.</param>
    /// <param name="description">Receives the units.</param>
    public static EffectSet? Declare(
        IEnumerable<EffectTerms> equations,
        Parameter[] parameters,
        Func<string?, string, EffectUnits> unitsBy,
        Description description
    )
    {
        EffectTerms[] random = [.. equations.Where(terms => terms.AreAny)];
        if (random.Length == 0)
            return null;
        EffectUnits[] units = Array.ConvertAll(random, terms => unitsBy(terms.By, $"{terms.Key}_by"));
        if (Array.FindIndex(units, other => other.Noun != units[0].Noun) is var odd and >= 0)
            throw InputException.AtKey(
                random[odd].By is null ? random[odd].Key : $"{random[odd].Key}_by",
                $"The random effects of [{random[0].Equation}] are by {units[0].Noun}, and those of [{random[odd].Equation}] by "
                    + $"{units[odd].Noun}. Nested and crossed effects cannot be estimated.",
                "Give every equation the same random_by. A larger group can be a category in the formula."
            );
        HashSet<string> names = [.. random.SelectMany(terms => terms.Parameters)];
        int[] spreads = [.. Enumerable.Range(0, parameters.Length).Where(index => names.Contains(parameters[index].Name))];
        if (spreads.Length > MostDimensions)
            throw InputException.AtKey(
                random[^1].Key,
                $"Each {units[0].Noun} would have {Words.Count(spreads.Length)} random effects, above the limit of "
                    + $"{Words.Count(MostDimensions)}.",
                "Use \"Intercept\" for one that all alternatives share, or name single columns."
            );
        foreach (int index in spreads)
            parameters[index] = new Parameter(parameters[index].Name) { Lower = 0, IsSpread = true };
        if (units[0].Count < FewUnits)
            description.Warnings.Add(EffectsText.FewUnits(units[0].Noun, units[0].Count));
        description.Data["random effects"] =
            $"{Words.Count(spreads.Length)} for each {units[0].Noun}, of which there are {Words.Count(units[0].Count)}";
        return new EffectSet(random[0], units[0], spreads, Array.ConvertAll(spreads, index => parameters[index].Name));
    }

    /// <summary>The agents' values, given those of each unit in each dimension.</summary>
    public EffectValues Values(Func<int, int, double> ofUnit) =>
        new(name => Array.IndexOf(Names, name) is var k and >= 0 ? agent => ofUnit(Units.Of[agent], k) : _ => 0);

    /// <summary>Fresh effects for every unit, for one run of a simulation.</summary>
    public EffectValues Draw(long seed, int run = 0) => Draw(new RandomStream(seed, "random effects", run));

    public EffectValues Draw(RandomStream random)
    {
        double[] drawn = [.. Enumerable.Range(0, Units.Count * Dimensions).Select(_ => random.Normal())];
        return Values((unit, k) => drawn[unit * Dimensions + k]);
    }

    /// <summary>Values that everyone shares, with weights, for means over the effects of what concerns one agent.</summary>
    public IEnumerable<(EffectValues Values, double Weight)> Quadrature()
    {
        NormalRule rule =
            Dimensions <= 2
                ? NormalRule.Hermite(Dimensions, Dimensions == 1 ? 21 : 11)
                : NormalRule.Draws(Dimensions, 256, new RandomStream(0, "mean over effects"));
        return rule.Weights.Select((weight, n) => (Values((_, k) => rule.Nodes[k][n]), weight));
    }

    public void RefuseOneUnit(FitOptions options)
    {
        if (Units.Count < 2 && !Array.TrueForAll(Names, options.Fixed.ContainsKey))
            throw InputException.AtKey(
                UnitsKey,
                $"There is only one {Units.Noun}, so nothing shows how the effects vary.",
                "Group by a finer column, or remove random."
            );
    }

    /// <summary>Refuses units that a link joins, for data whose likelihood is no product over agents.</summary>
    /// <param name="links">The links that matter.</param>
    /// <param name="agents">The agents' names.</param>
    /// <param name="circumstance">Such as "With snapshots".</param>
    public void RefuseLinksAcross(Network links, Labels agents, string circumstance)
    {
        foreach (Edge edge in links.Edges.Where(edge => Units.Of[edge.Agent] != Units.Of[edge.Peer]))
            throw InputException.AtKey(
                UnitsKey,
                $"{circumstance}, the likelihood is a product only over groups that no link joins, so only such groups can "
                    + $"have random effects. But {Words.Quote(agents[edge.Agent])} and {Words.Quote(agents[edge.Peer])} are "
                    + $"linked, and {(Units.Noun == "agent" ? "each has her own" : $"differ in {Words.Quote(Units.Noun)}")}.",
                "Set random_by to a column that no link crosses, such as the village, or remove random."
            );
    }
}
