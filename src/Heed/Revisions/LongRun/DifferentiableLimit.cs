using System.Numerics.Tensors;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>
/// A chain's one stationary distribution as a likelihood needs it: accurate in each state relative to its chance, however rare
/// it is, and with derivatives in the rates.
/// </summary>
internal sealed class DifferentiableLimit
{
    private const int MostEliminated = 100;
    private const int MostEliminatedAtNeed = 1024;
    private const int Rounds = 12;
    private const int SweepsInRound = 40;
    private const int PlainSweeps = 4;

    private readonly double[] flows;
    private readonly double[] leaving;
    private readonly int recurrent;
    private readonly bool isUnique;
    private readonly Workers workers;
    private Elimination? elimination;

    /// <summary>Solves the chain. Where no rate at all is 0, the search for closed classes is spared.</summary>
    public DifferentiableLimit(JointChain chain, double[] flows, bool hasZeroRates, Workers workers)
    {
        (Chain, this.flows, leaving, this.workers) = (chain, flows, chain.Leaving(flows), workers);
        (recurrent, isUnique) = hasZeroRates ? ClosedClasses.Find(chain, flows) : (0, true);
        if (!isUnique || !Array.TrueForAll(leaving, double.IsFinite))
            return;
        Distribution =
            leaving[recurrent] == 0 && chain.States > MostEliminatedAtNeed ? Dense.Unit(chain.States, recurrent)
            : chain.States <= MostEliminated ? null
            : Iterated(hasZeroRates);
        Distribution ??= Eliminated()?.Distribution();
    }

    public JointChain Chain { get; }

    /// <summary>Null where there are several, or the iteration did not settle.</summary>
    public double[]? Distribution { get; }

    /// <summary>As <see cref="Estimation.ILikelihood.Cost"/>, with the derivatives.</summary>
    public static double Cost(JointChain chain) =>
        2 + (chain.States <= MostEliminated ? 0.02 * chain.States : 0.1 * chain.Members * chain.Alternatives) * chain.States;

    /// <summary>
    /// From a function's slopes g in the distribution, adds to its slopes in the rates: g dμ = μ dW h, where W h = μ g - g.
    /// False where h could not be found.
    /// </summary>
    public bool AddSlopes(double[] inDistribution, double[] slopes)
    {
        double mean = Dense.Dot(Distribution!, inDistribution);
        double[] gains = Array.ConvertAll(inDistribution, slope => slope - mean);
        double[]? totals = elimination?.Totals(gains) ?? IteratedTotals(gains, Math.Abs(mean)) ?? Eliminated()?.Totals(gains);
        if (totals is null)
            return false;
        Chain.Backward(flows, 1, Distribution!, totals, gains, slopes);
        return true;
    }

    /// <summary>The error for a chain without a <see cref="Distribution"/>, which names a member of its group.</summary>
    public InputException Failure(string agent) =>
        InputException.AtKey(
            RevisionData.EquilibriumKey,
            isUnique
                ? $"At these values, the group of {agent} forgets its start too slowly for its long run to be computed."
                : $"Under the model, where the group of {agent} ends up depends on where it began, so it has no one long run.",
            isUnique
                ? "Check the parameters against the units of the data."
                : "Forbidden moves, or an attention of exactly 0 or 1, can trap a group: change the model, or remove this key."
        );

    private static double Weighted(double[] weights, Func<int, double> size)
    {
        double sum = 0;
        for (int state = 0; state < weights.Length; state++)
            sum += weights[state] * Math.Abs(size(state));
        return sum;
    }

    private Elimination? Eliminated() =>
        elimination ??= Chain.States <= MostEliminatedAtNeed ? new(Chain.Generator(flows), recurrent, workers) : null;

    private double[]? Iterated(bool hasZeroRates)
    {
        // States that the long run never visits must start at exactly 0, and then stay there.
        double[] start = hasZeroRates ? Reachable() : [.. leaving.Select(_ => 1.0)];
        static bool IsSettled(double[] before, double[] after)
        {
            for (int state = 0; state < after.Length; state++)
            {
                if (!(Math.Abs(after[state] - before[state]) <= 1e-13 * Math.Abs(after[state])))
                    return false;
            }
            return true;
        }
        double[]? found = Settle(
            start,
            mass => Chain.Balance(flows, leaving, mass),
            mass => Array.ConvertAll(mass, entry => entry == 0 ? 1 : 1 / Math.Abs(entry)),
            IsSettled
        );
        return found is null ? null : Dense.Scaled(found, 1 / TensorPrimitives.Sum(found));
    }

    private double[]? IteratedTotals(double[] gains, double level)
    {
        double[] mass = Distribution!,
            weights = Array.ConvertAll(mass, chance => chance > 0 ? chance : 1.0 / mass.Length);
        double floor = Weighted(weights, state => level / leaving[state]);
        void Sweep(double[] totals)
        {
            Chain.Accumulate(flows, leaving, gains, totals);
            TensorPrimitives.Subtract(totals, Dense.Dot(mass, totals), totals);
        }
        bool IsSettled(double[] before, double[] after) =>
            Weighted(weights, state => after[state] - before[state])
            <= 1e-12 * (floor + Weighted(weights, state => after[state]));
        return Settle(new double[mass.Length], Sweep, _ => weights, IsSettled);
    }

    private double[] Reachable()
    {
        (double[] reached, var next) = (Dense.Unit(Chain.States, recurrent), new double[Chain.States]);
        double pace = Chain.Pace(flows);
        for (double known = 0; known < (known = TensorPrimitives.Sum(reached));)
        {
            Chain.Forward(flows, pace, reached, next);
            reached = Array.ConvertAll(next, mass => mass > 0 ? 1.0 : 0);
        }
        return reached;
    }

    /// <summary>Repeats a sweep with Anderson's acceleration, which weighs the states anew in each round.</summary>
    private double[]? Settle(
        double[] point,
        Action<double[]> sweep,
        Func<double[], double[]> weightsAt,
        Func<double[], double[], bool> isSettled
    )
    {
        for (int step = 0; step < PlainSweeps; step++)
            sweep(point);
        var image = new double[point.Length];
        for (int round = 0; round < Rounds && Array.TrueForAll(point, double.IsFinite); round++)
        {
            (double[] weights, var mixer) = (weightsAt(point), new AndersonMixer(point.Length, SweepsInRound));
            for (int step = 0; step < SweepsInRound; step++)
            {
                workers.StopIfCancelled();
                point.CopyTo(image, 0);
                sweep(image);
                if (isSettled(point, image))
                    return image;
                TensorPrimitives.Multiply(point, weights, point);
                TensorPrimitives.Multiply(image, weights, image);
                mixer.Mix(point, image);
                TensorPrimitives.Divide(point, weights, point);
            }
        }
        return null;
    }
}
