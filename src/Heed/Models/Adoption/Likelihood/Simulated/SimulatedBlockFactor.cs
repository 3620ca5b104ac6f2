using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>The draws of one block, a power of 2, and the sweeps that anneal each.</summary>
internal readonly record struct DrawBudget(int Draws, int Sweeps = 0);

/// <summary>
/// A block's probability by importance sampling of its adoption times. The times are drawn once, from a proposal fitted at
/// a centre. Only their weights depend on the parameters, so the value is smooth and its gradient exact.
/// </summary>
internal sealed class SimulatedBlockFactor : BlockFactor
{
    /// <summary>The independently scrambled sets of draws, whose differences measure the simulation error.</summary>
    private const int Replicates = 8;

    private readonly DrawnHistory[] histories;

    public SimulatedBlockFactor(
        RateEquation equation,
        Block block,
        double[] centre,
        DrawBudget budget,
        Sobol sobol,
        RandomStream random,
        Workers workers
    )
        : base(equation, block)
    {
        AffectedRows[] tiers = [.. block.Tiers.Select(tier => new AffectedRows(tier, Rows))];
        var constants = new ConstantRows(block, Rows);
        double[] indices = Rows.Indices(centre),
            rates = Rates(indices);
        var values = new RowRates(centre, indices, rates);
        ITimeProposal proposal = block.Windows is { } windows
            ? new WindowProposal(windows, tiers[0], values, random)
            : new TimeProposal(block, tiers, constants.RatesByTier(rates), values, random);
        var annealer = new Annealer(tiers[0], values, proposal, block);
        var recorder = new HistoryRecorder(tiers, constants, block.Windows);
        double[] bounds = [.. new double[tiers.Length], block.Length];
        histories = new DrawnHistory[budget.Draws];
        for (int replicate = 0, draw = 0; replicate < Replicates; replicate++)
        {
            foreach (double[] quantiles in Points(sobol, random, block.Adopters, budget.Draws / Replicates))
            {
                workers.StopIfCancelled();
                var times = new double[block.Adopters];
                double logDensity =
                    budget.Sweeps > 0
                        ? annealer.Draw(quantiles, budget.Sweeps, random, times)
                        : proposal.Draw(quantiles, random, times, bounds);
                histories[draw++] = recorder.Record(times, bounds, logDensity);
            }
        }
    }

    public override (double Value, double[] Slopes) Evaluate(double[] parameters, Workers workers)
    {
        (double value, double[] weights, double[] rates) = Weigh(parameters);
        return (value, Slopes(.., weights, rates));
    }

    public override Func<int, int, double>[] Precedence(double[] parameters, Workers workers)
    {
        double[] weights = Weigh(parameters).Weights;
        var byTier = new Func<int, int, double>[Block.Tiers.Length];
        for (int t = 0, next = 0; t < byTier.Length; next += Block.Tiers[t++].Adopters.Length)
        {
            int offset = next;
            byTier[t] = (first, second) => Precedes(offset + first, offset + second, weights);
        }
        return byTier;
    }

    public override Func<int, double, double> AdoptedBy(double[] parameters, Workers workers)
    {
        double[] weights = Weigh(parameters).Weights;
        return (adopter, time) => histories.Select((history, draw) => history.Times[adopter] <= time ? weights[draw] : 0).Sum();
    }

    /// <summary>The simulation error, by a jackknife that leaves out one replicate at a time.</summary>
    public SimulationNoise Noise(double[] parameters)
    {
        (_, double[] weights, double[] rates) = Weigh(parameters);
        int size = histories.Length / Replicates;
        Range[] sets = [.. Enumerable.Range(0, Replicates).Select(set => new Range(set * size, (set + 1) * size))];
        double[] shares = Array.ConvertAll(sets, set => weights[set].Sum());
        double[][] parts = Array.ConvertAll(sets, set =>
        {
            var part = new double[parameters.Length];
            Rows.AddTo(part, Slopes(set, weights, rates));
            return part;
        });
        return SimulationNoise.Jackknife(shares, parts, effectiveDraws: 1 / Dense.Dot(weights, weights));
    }

    private static double[][] Points(Sobol sobol, RandomStream random, int dimensions, int count)
    {
        double[][] points = [.. Enumerable.Range(0, count).Select(_ => new double[dimensions])];
        var coordinates = new double[count];
        for (int dimension = 0; dimension < dimensions; dimension++)
        {
            sobol.Fill(dimension % Sobol.MostDimensions, random.Bits(), coordinates);
            for (int point = 0; point < count; point++)
                points[point][dimension] = coordinates[point];
        }
        return points;
    }

    private double Precedes(int first, int second, double[] weights)
    {
        double chance = 0;
        for (int draw = 0; draw < histories.Length; draw++)
            chance += histories[draw].Times[first] < histories[draw].Times[second] ? weights[draw] : 0;
        return chance;
    }

    /// <summary>The log of the mean weight, each draw's share of the weight, and the rows' rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Value, double[] Weights, double[] Rates) Weigh(double[] parameters)
    {
        double[] indices = Rows.Indices(parameters),
            rates = Rates(indices),
            logs = new double[histories.Length];
        for (int draw = 0; draw < logs.Length; draw++)
        {
            double log = -histories[draw].LogDensity;
            foreach (int row in histories[draw].Rung)
                log += indices[row];
            foreach (RowExposure spell in histories[draw].Spells)
                log -= rates[spell.Row] * spell.Length;
            logs[draw] = log;
        }
        double top = logs.Max();
        double[] weights = Array.ConvertAll(logs, log => Math.Exp(log - top));
        double total = weights.Sum();
        return (top + Math.Log(total / logs.Length), Dense.Scaled(weights, 1 / total), rates);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Slopes(Range draws, double[] weights, double[] rates)
    {
        double[] slopes = new double[rates.Length],
            exposures = new double[rates.Length];
        (int first, int count) = draws.GetOffsetAndLength(histories.Length);
        for (int draw = first; draw < first + count; draw++)
        {
            double weight = weights[draw];
            foreach (int row in histories[draw].Rung)
                slopes[row] += weight;
            foreach (RowExposure spell in histories[draw].Spells)
                exposures[spell.Row] += weight * spell.Length;
        }
        for (int row = 0; row < slopes.Length; row++)
            slopes[row] -= rates[row] * exposures[row];
        return slopes;
    }
}
