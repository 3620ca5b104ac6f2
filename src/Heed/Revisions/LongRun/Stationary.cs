using System.Numerics.Tensors;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>Where a chain settles.</summary>
/// <param name="Distribution">The stationary distribution; where there are several, the one reached from the start.</param>
/// <param name="IsUnique">Whether every start leads to it.</param>
/// <param name="Residual">The sum of |μ W| over the states.</param>
/// <param name="IsReliable">False where an iteration did not settle, which a small residual alone would not show.</param>
internal sealed record Stationary(double[] Distribution, bool IsUnique, double Residual, bool IsReliable)
{
    private const int MostEliminated = 1024;
    private const int MostEliminatedAtNeed = 4096;

    // States times the sweeps that the acceleration remembers.
    private const int MostRemembered = 16_000_000;
    private const double Work = 2e10;

    public static Stationary Of(JointChain chain, double[] flows, int start, Workers workers)
    {
        (int recurrent, bool isUnique) = ClosedClasses.Find(chain, flows);
        (double[] distribution, bool isReliable) = isUnique
            ? Solve(chain, flows, recurrent, workers)
            : Drift(chain, flows, start, workers);
        double pace = chain.Pace(flows);
        var next = new double[chain.States];
        chain.Forward(flows, pace, distribution, next);
        return new Stationary(distribution, isUnique, pace * Distance(distribution, next), isReliable);
    }

    private static (double[], bool) Solve(JointChain chain, double[] flows, int recurrent, Workers workers)
    {
        double[] leaving = chain.Leaving(flows);
        if (leaving[recurrent] == 0)
            return (Dense.Unit(chain.States, recurrent), true);
        if (chain.States <= MostEliminated)
            return (new Elimination(chain.Generator(flows), recurrent, workers).Distribution(), true);

        // A chain that seldom leaves a consensus has a small residual far from its equilibrium. Opposite starts expose that.
        var found = new (double[] Distribution, bool Settled)[2];
        workers.For(2, end => found[end] = Iterate(chain, flows, leaving, end * (chain.States - 1), workers));
        bool agree = found[0].Settled && Distance(found[0].Distribution, found[1].Distribution) < 1e-8;
        return !agree && chain.States <= MostEliminatedAtNeed
            ? (new Elimination(chain.Generator(flows), recurrent, workers).Distribution(), true)
            : (found[0].Distribution, agree);
    }

    /// <summary>
    /// Gauss-Seidel sweeps with Anderson's acceleration, from a distribution close to one state. The iterates are not normalised:
    /// the sweep must stay linear for the long extrapolations that a slow chain needs.
    /// </summary>
    private static (double[] Distribution, bool Settled) Iterate(
        JointChain chain,
        double[] flows,
        double[] leaving,
        int near,
        Workers workers
    )
    {
        double[] point = [.. leaving.Select(_ => 0.01 / chain.States)],
            image = new double[chain.States];
        Dense.AddScaled(point, 0.99, Stepped(chain, flows, near));
        var mixer = new AndersonMixer(chain.States, Math.Clamp(MostRemembered / chain.States, 4, 100));
        for (int sweep = 1; ; sweep++)
        {
            workers.StopIfCancelled();
            point.CopyTo(image, 0);
            chain.Balance(flows, leaving, image);
            double size = mixer.Mix(point, image) / Math.Abs(TensorPrimitives.Sum(image));
            workers.Report(
                $"Equilibrium of {Words.Count(chain.States)} states: sweep {Words.Count(sweep)}, change {Words.Number(size, 1)}"
            );
            if (!(size > 1e-13) || sweep > Math.Min(3000, MostSteps(chain)))
                return (Normalize([.. Normalize(image).Select(mass => Math.Max(0, mass))]), size < 1e-11);
        }
    }

    /// <summary>Follows the distribution from the start until it stops changing.</summary>
    private static (double[], bool) Drift(JointChain chain, double[] flows, int start, Workers workers)
    {
        (double[] current, double[] next, double pace) = (
            Dense.Unit(chain.States, start),
            new double[chain.States],
            chain.Pace(flows)
        );
        for (int step = 0; step < Math.Min(1e6, MostSteps(chain)); step++, (current, next) = (next, current))
        {
            workers.StopIfCancelled();
            chain.Forward(flows, pace, current, next);
            if (Distance(current, next) < 1e-14)
                return (next, true);
        }
        return (current, false);
    }

    private static double[] Stepped(JointChain chain, double[] flows, int state)
    {
        var next = new double[chain.States];
        chain.Forward(flows, chain.Pace(flows), Dense.Unit(chain.States, state), next);
        return next;
    }

    private static double MostSteps(JointChain chain) => Math.Max(300, Work / chain.States / chain.Members / chain.Alternatives);

    private static double Distance(double[] first, double[] second) =>
        TensorPrimitives.SumOfMagnitudes(Dense.Step(first, -1, second));

    private static double[] Normalize(double[] mass)
    {
        TensorPrimitives.Divide(mass, TensorPrimitives.Sum(mass), mass);
        return mass;
    }
}
