using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>
/// Does a firm open in a market at the times when its neighbours have more stores than usual? The score test of the fitted
/// effect of neighbours, in a Poisson regression with effects for each firm in each market, and in each slice of time.
/// </summary>
internal sealed class WithinMarketTest
{
    private const int MostSteps = 30;

    private readonly List<int> agentOf = [],
        momentOf = [],
        blockOf = [];
    private readonly List<double> lengths = [],
        events = [];

    // The fitted effect of neighbours; then the controls: covariates that change, the growth of the market's group, and trends
    // that differ with the effect's final level. Good markets have good neighbours, so only the timing of their stores may count.
    private readonly List<double[]> rows = [];
    private readonly TimeSlices slices;

    public WithinMarketTest(ExpansionSystem system, InfluenceGroups? groups, double[] parameters, Workers workers)
    {
        (Industry industry, var builder) = (system.Industry, new MarketSpells(system));
        slices = new TimeSlices([.. industry.Openings.Select(opening => opening.Time)], industry.Markets.Count);
        GroupGrowth? growth = groups is null ? null : new GroupGrowth(system, groups);
        double[] alone = [.. parameters];
        Array.ForEach([.. system.Equations.SelectMany(equation => equation.PeerParameters)], index => alone[index] = 0);
        int[] columns = [.. system.Equations.SelectMany(ChangingColumns)];
        var design = new double[system.ParameterCount];
        foreach (AgentSpells spells in builder.BuildAll(workers).SelectMany(market => market).Where(one => one.Events.Sum() > 0))
        {
            (int market, int firm) = industry.Split(spells.Agent);
            (double[] with, double[] without) = (LogChances(spells, parameters), LogChances(spells, alone));
            double level = with[spells.Count - 1] - without[spells.Count - 1];
            for (int spell = 0; spell < spells.Count; spell++)
            {
                Array.Clear(design);
                spells.Attention?.AddRow(spell, 1, design);
                spells.Utility.AddRow(spell, 1, design);
                double[] row = [with[spell] - without[spell], .. Array.ConvertAll(columns, column => design[column])];
                double from = builder.Grid.StartOf(spells.Edges[spell]),
                    end = builder.Grid.StartOf(spells.Edges[spell + 1]);
                for (bool isLast = false; !isLast; from = slices.NextAfter(from))
                {
                    (isLast, int slice) = (slices.NextAfter(from) >= end, slices.At(from));
                    int moment = firm * slices.Count + slice;
                    if (rows.Count == 0 || agentOf[^1] != spells.Agent || momentOf[^1] != moment || !rows[^1].StartsWith(row))
                    {
                        agentOf.Add(spells.Agent);
                        momentOf.Add(moment);
                        blockOf.Add(slices.BlockOf(market, slice));
                        double trend = level * (slice + 0.5) / slices.Count;
                        rows.Add([.. row, .. growth?.Around(market, firm, from) ?? [], trend, trend * level, trend * slice]);
                        lengths.Add(0);
                        events.Add(0);
                    }

                    lengths[^1] += Math.Min(end, slices.NextAfter(from)) - from;
                    events[^1] += isLast ? spells.Events[spell] : 0;
                }
            }
        }
    }

    /// <summary>The z; NaN where the effects leave the neighbours' stores no variation.</summary>
    public double Statistic()
    {
        if (events.Count == 0)
            return double.NaN;
        double[] Column(int place) => [.. rows.Select(row => row[place])];
        (int[][] keys, double[] counts, double[] effect) = (
            [
                [.. agentOf],
                [.. momentOf],
            ],
            [.. events],
            Column(0)
        );
        bool Changes(double[] column) =>
            Enumerable.Range(1, rows.Count - 1).Any(i => agentOf[i] == agentOf[i - 1] && column[i] != column[i - 1]);
        double[][] columns = [.. Enumerable.Range(1, rows[0].Length - 1).Select(Column).Where(Changes)];
        double[] means = [.. lengths];
        for (int step = 0; ; step++)
        {
            Array.ForEach([.. keys, .. keys], key => MatchTotals(means, counts, key));
            (var sweep, double[] residuals) = (new Sweep(means, keys, columns), Dense.Step(counts, -1, means));
            double[] move = sweep.Fitted(residuals);
            if (Dense.Dot(move, residuals) < 0.1 || step == MostSteps)
            {
                (double[] rest, var scores) = (sweep.Rest(effect), new double[slices.Blocks]);
                for (int i = 0; i < rest.Length; i++)
                    scores[blockOf[i]] += rest[i] * residuals[i];
                return sweep.Varies(effect, rest) ? TimeSlices.Statistic(scores) : double.NaN;
            }

            for (int i = 0; i < means.Length; i++)
                means[i] *= Math.Exp(Math.Clamp(move[i], -2, 2));
        }
    }

    // A market's own stores are left out: beside its fixed effect, their coefficient would be biased, and pass that on.
    private static IEnumerable<int> ChangingColumns(OpeningEquation equation) =>
        from column in equation.Columns
        where !equation.IsPeerEffect(column) && equation.Design.VariablesOf(column).Any(variable => variable.Source is not null)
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
