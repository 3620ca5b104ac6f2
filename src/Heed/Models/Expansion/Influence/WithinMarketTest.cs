using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>
/// Does a firm open in a market at the times when its neighbours have more stores than usual? The score test of the fitted
/// effect of neighbours, in a Poisson regression with effects for each firm in each market, and in each group and slice of time.
/// </summary>
internal sealed class WithinMarketTest
{
    private const int MostSteps = 30;

    private readonly List<int> agentOf = [],
        momentOf = [],
        blockOf = [];
    private readonly List<double> lengths = [],
        events = [],
        effects = [];

    // The fitted log chance without neighbours, and each column that may change in its own way within a market.
    private readonly List<double>[] controls;
    private readonly int blocks;

    public WithinMarketTest(ExpansionSystem system, InfluenceGroups groups, double[] parameters, Workers workers)
    {
        (Industry industry, var builder) = (system.Industry, new MarketSpells(system));
        var slices = new TimeSlices([.. industry.Openings.Select(opening => opening.Time)], industry.Markets.Count);
        double[] alone = [.. parameters];
        Array.ForEach([.. system.Equations.SelectMany(equation => equation.PeerParameters)], index => alone[index] = 0);
        int[] columns = [.. system.Equations.SelectMany(ChangingColumns)];
        (controls, blocks) = ([[], .. columns.Select(_ => new List<double>())], slices.Blocks);
        var row = new double[system.ParameterCount];
        foreach (AgentSpells spells in builder.BuildAll(workers).SelectMany(market => market).Where(one => one.Events.Sum() > 0))
        {
            (int market, int firm) = industry.Split(spells.Agent);
            (double[] with, double[] without) = (LogChances(spells, parameters), LogChances(spells, alone));
            for (int spell = 0; spell < spells.Count; spell++)
            {
                Array.Clear(row);
                spells.Attention?.AddRow(spell, 1, row);
                spells.Utility.AddRow(spell, 1, row);
                double from = builder.Grid.StartOf(spells.Edges[spell]),
                    end = builder.Grid.StartOf(spells.Edges[spell + 1]);
                for (bool isLast = false; !isLast; from = slices.NextAfter(from))
                {
                    (isLast, int slice) = (slices.NextAfter(from) >= end, slices.At(from));
                    agentOf.Add(spells.Agent);
                    momentOf.Add((groups.OfAgent[market] * industry.Firms.Count + firm) * slices.Count + slice);
                    blockOf.Add(slices.BlockOf(market, slice));
                    lengths.Add(Math.Min(end, slices.NextAfter(from)) - from);
                    events.Add(isLast ? spells.Events[spell] : 0);
                    effects.Add(with[spell] - without[spell]);
                    controls[0].Add(without[spell]);
                    for (int k = 0; k < columns.Length; k++)
                        controls[1 + k].Add(row[columns[k]]);
                }
            }
        }
    }

    /// <summary>The z; NaN where the effects leave the neighbours' stores no variation.</summary>
    public double Statistic()
    {
        if (events.Count == 0)
            return double.NaN;
        (int[][] keys, double[] counts, double[] effect) = ([[.. agentOf], [.. momentOf]], [.. events], [.. effects]);
        double[][] columns = Array.ConvertAll(controls, control => control.ToArray());
        double[] means = [.. lengths];
        for (int step = 0; ; step++)
        {
            Array.ForEach(keys, key => MatchTotals(means, counts, key));
            (var sweep, double[] residuals) = (new Sweep(means, keys, columns), Dense.Step(counts, -1, means));
            double[] move = sweep.Fitted(residuals);
            if (Dense.Dot(move, residuals) < 1e-4 || step == MostSteps)
            {
                (double[] rest, var scores) = (sweep.Rest(effect), new double[blocks]);
                for (int i = 0; i < rest.Length; i++)
                    scores[blockOf[i]] += rest[i] * residuals[i];
                return sweep.Varies(effect, rest) ? TimeSlices.Statistic(scores) : double.NaN;
            }

            for (int i = 0; i < means.Length; i++)
                means[i] *= Math.Exp(Math.Clamp(move[i], -2, 2));
        }
    }

    private static IEnumerable<int> ChangingColumns(OpeningEquation equation) =>
        from column in equation.Columns
        let variables = equation.Design.VariablesOf(column)
        where !equation.IsPeerEffect(column) && !variables.Any(one => one == equation.Time.Period)
        where variables.Any(one => one.Levels is null)
        select equation.FirstParameter + column;

    private static double[] LogChances(AgentSpells spells, double[] parameters)
    {
        var chances = new SpellChances(new double[SpellChances.Width * spells.Padded], spells.Padded);
        chances.Fill(spells, parameters, isShared: false);
        return Array.ConvertAll(chances.Opening.ToArray(), chance => Math.Log(Math.Max(1e-300, chance)));
    }

    private static void MatchTotals(double[] means, double[] counts, int[] key)
    {
        (var fitted, var observed) = (new double[key.Max() + 1], new double[key.Max() + 1]);
        for (int i = 0; i < key.Length; i++)
        {
            fitted[key[i]] += means[i];
            observed[key[i]] += counts[i];
        }

        for (int i = 0; i < key.Length; i++)
            means[i] = means[i] > 0 ? means[i] * observed[key[i]] / fitted[key[i]] : 0;
    }
}
