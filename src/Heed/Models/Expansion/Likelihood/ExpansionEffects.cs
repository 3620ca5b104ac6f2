using System.Buffers;
using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>
/// Random effects of firms in markets. With a clock each, their likelihoods are separate given everyone's stores.
/// </summary>
internal static class ExpansionEffects
{
    /// <summary>Finds the effects among the parameters; null where there are none.</summary>
    public static EffectSet? Declare(
        ExpansionModel model,
        ExpansionSystem system,
        Parameter[] parameters,
        Description description
    )
    {
        EffectSet? effects = EffectSet.Declare(
            system.Equations.Select(equation => equation.Effects),
            parameters,
            (by, key) => UnitsBy(system.Industry, by, key),
            description
        );
        if (effects is not null && system.IsShared)
            throw InputException.AtKey(
                effects.Key,
                "With a shared clock, the likelihood is a product only over groups that no link or clock joins, so only such "
                    + "groups can have random effects. But the one clock joins all firms and markets.",
                "Use [clock] kind = \"independent\", or put the group in the formula as a category."
            );
        return effects is not null && model.Search
            ? throw InputException.AtKey(
                effects.Key,
                "The search for links cannot allow for random effects.",
                "Search without them, or take the listed links as they are."
            )
            : effects;
    }

    /// <summary>The random terms of a utility that takes over the terms of attention.</summary>
    public static RandomEffects? OfBothEquations(ExpansionModel model) =>
        (model.UtilityRandom, model.AttentionRandom) switch
        {
            ({ Terms.Count: > 0 } own, { } other) => own with { Terms = [.. own.Terms.Union(other.Terms)] },
            var (own, other) => other ?? own,
        };

    public static IConditionalLikelihood Conditional(ExpansionSystem system, Workers workers)
    {
        (EffectSet effects, var builder) = (system.Unknown!, new MarketSpells(system.Given(EffectValues.One)));
        var common = new OpeningLikelihood(builder, builder.BuildAll(workers));
        ILookup<int, AgentSpells> found = common.Agents.ToLookup(spells => effects.Units.Of[spells.Agent]);
        AgentSpells[][] units = [.. Enumerable.Range(0, effects.Units.Count).Select(unit => found[unit].ToArray())];
        double[] ofClock = Array.ConvertAll(units, unit => unit.Sum(spells => spells.Events.Sum()) * Math.Log(system.Rate));
        int longest = common.Agents.Select(spells => spells.Padded).DefaultIfEmpty().Max();
        double OfUnit(int unit, double[] parameters, double[] gradient)
        {
            (double[] buffer, double value) = (ArrayPool<double>.Shared.Rent(SpellChances.Width * longest), ofClock[unit]);
            foreach (AgentSpells spells in units[unit])
            {
                var chances = new SpellChances(buffer, spells.Padded);
                chances.Fill(spells, parameters, isShared: false);
                value += common.Score(spells, chances, null, gradient);
            }
            ArrayPool<double>.Shared.Return(buffer);
            return value;
        }
        int[] Clusters(string cluster)
        {
            int[] numbers = [.. Enumerable.Repeat(-1, system.Industry.Agents)];
            foreach ((AgentSpells spells, int number) in common.Agents.Zip(common.ClusterOfUnit(cluster)))
                numbers[spells.Agent] = number;
            return numbers;
        }
        return new NodeByNode(effects, common, common.Cost + 0.1 * common.Agents.Length, OfUnit) { Clusters = Clusters };
    }

    /// <summary>How simulated histories get their effects, if the system has any.</summary>
    public static IEnumerable<Diagnostic> NoteOn(ExpansionSystem system, bool isLearnt) =>
        system.Unknown is not { Units.Noun: var noun } ? []
        : isLearnt ? [EffectsText.DrawnFromPosterior(noun)]
        : [EffectsText.DrawnAfresh(noun)];

    // A market is in the group of its first row.
    private static EffectUnits UnitsBy(Industry industry, string? by, string key)
    {
        Column? column = by is null or "agent" or "firm" or "market" ? null : MarketLinks.ColumnOf(industry.Markets, by, key);
        string NameOf((int Market, int Firm) agent) =>
            column?.Group(industry.Markets.FirstRow(agent.Market))
            ?? by switch
            {
                "firm" => industry.Firms.Names[agent.Firm],
                "market" => industry.Markets.Names[agent.Market],
                _ => $"{industry.Firms.Names[agent.Firm]} in {industry.Markets.Names[agent.Market]}",
            };
        return EffectUnits.Named(
            by is null or "agent" ? "firm in a market" : by,
            Enumerable.Range(0, industry.Agents).Select(industry.Split).Select(NameOf)
        );
    }
}
