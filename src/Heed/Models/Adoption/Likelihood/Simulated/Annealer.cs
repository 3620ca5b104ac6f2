using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// Annealed importance sampling for a block of one tier. Strong peer effects tie the times together, which independent
/// draws miss. Sweeps of Metropolis steps carry such a draw toward the true law, and the variance of its log weight falls in
/// proportion to their number.
/// </summary>
internal sealed class Annealer
{
    private readonly AffectedRows rows;
    private readonly Tier tier;
    private readonly RowRates values;
    private readonly ITimeProposal proposal;
    private readonly TimeRange[] ranges;

    // The state: each affected clock's log-likelihood, and each adopter's log density under the proposal.
    private readonly double[] affectedLogs;
    private readonly double[] proposalLogs;

    private readonly double[] trialLogs;
    private readonly double[] moments;
    private readonly int[] movers;

    public Annealer(AffectedRows rows, RowRates values, ITimeProposal proposal, Block block)
    {
        (this.rows, tier, this.values, this.proposal) = (rows, rows.Tier, values, proposal);
        ranges = block.Windows?.OfClocks ?? [.. tier.AffectedClocks.Select(_ => new TimeRange(0, block.Length))];
        (affectedLogs, trialLogs) = (new double[tier.AffectedClocks.Length], new double[tier.AffectedClocks.Length]);
        int count = tier.Adopters.Length;
        (proposalLogs, moments, movers) = (new double[count], new double[count], new int[count]);
    }

    /// <summary>
    /// Draws times from the quantiles and anneals them. Gives what stands for their log density in an importance weight.
    /// </summary>
    public double Draw(double[] quantiles, int sweeps, RandomStream random, double[] times)
    {
        for (int adopter = 0; adopter < times.Length; adopter++)
            (times[adopter], proposalLogs[adopter]) = proposal.Guarded(adopter, quantiles[adopter]);
        for (int affected = 0; affected < affectedLogs.Length; affected++)
            affectedLogs[affected] = LogLikelihood(affected, times);
        double logWeight = 0;
        for (int sweep = 1; sweep <= sweeps; sweep++)
        {
            logWeight += (affectedLogs.Sum() - proposalLogs.Sum()) / sweeps;
            for (int adopter = 0; adopter < times.Length; adopter++)
                Step(adopter, (double)sweep / sweeps, random, times);
        }
        return affectedLogs.Sum() - logWeight;
    }

    /// <summary>Keeps the law that is the proposal times this power of the likelihood over the proposal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step(int adopter, double power, RandomStream random, double[] times)
    {
        double old = times[adopter];
        (times[adopter], double proposalLog) = proposal.Guarded(adopter, random.Uniform());
        double gain = proposalLogs[adopter] - proposalLog;
        foreach (int affected in rows.Touched[adopter])
            gain += (trialLogs[affected] = LogLikelihood(affected, times)) - affectedLogs[affected];
        if (!(power * gain > -random.Exponential()))
        {
            times[adopter] = old;
            return;
        }
        proposalLogs[adopter] = proposalLog;
        foreach (int affected in rows.Touched[adopter])
            affectedLogs[affected] = trialLogs[affected];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LogLikelihood(int number, double[] times)
    {
        AffectedClock affectedClock = tier.AffectedClocks[number];
        (double from, double to) = ranges[number];
        double own = affectedClock.Own < 0 ? to : times[affectedClock.Own],
            end = Math.Min(own, to);
        if (affectedClock.Own >= 0 && own <= from && from > 0)
            return 0;
        int count = SortMovers(affectedClock, end, times);
        Span<double> tally = stackalloc double[affectedClock.Before.Length];
        affectedClock.Before.CopyTo(tally);
        (double log, double since) = (0, from);
        for (int step = 0; step < count; since = Math.Max(from, moments[step++]))
        {
            log -= moments[step] > from ? rows.At(number, tally, values).Rate * (moments[step] - since) : 0;
            rows.Equation.Peers.Count(affectedClock.Clock, tally, tier.Adopters[movers[step]]);
        }
        (double index, double rate) = rows.At(number, tally, values);
        return log - rate * (end - since) + (affectedClock.Rings && own <= to ? index : 0);
    }

    /// <summary>Lists the sources who adopt before the end, the earliest first. They are few, so by insertion.</summary>
    private int SortMovers(AffectedClock affectedClock, double end, double[] times)
    {
        int count = 0;
        foreach (int source in affectedClock.Sources)
        {
            if (times[source] >= end)
                continue;
            int place = count++;
            for (; place > 0 && moments[place - 1] > times[source]; place--)
                (moments[place], movers[place]) = (moments[place - 1], movers[place - 1]);
            (moments[place], movers[place]) = (times[source], source);
        }
        return count;
    }
}
