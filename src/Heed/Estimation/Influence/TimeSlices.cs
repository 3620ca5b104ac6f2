using Heed.Data;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Time cut into slices with about equal numbers of events, and each agent's slices joined into blocks.</summary>
internal sealed class TimeSlices
{
    private const int MostSlices = 20;
    private const int FewestEvents = 20;

    // The z of n blocks cannot exceed the root of n, so few agents each give several.
    private const int EnoughBlocks = 60;

    private readonly double[] cuts;
    private readonly int blocksPerAgent;

    /// <summary>The times are in rising order.</summary>
    public TimeSlices(double[] times, int agents)
    {
        cuts = Quantiles(times, Math.Clamp(times.Length / FewestEvents, 1, MostSlices));
        blocksPerAgent = Math.Min(Count, (EnoughBlocks + agents - 1) / agents);
        Blocks = agents * blocksPerAgent;
    }

    public int Count => cuts.Length + 1;

    public int Blocks { get; }

    /// <summary>Distinct cuts that part times in rising order into about equal shares. A time on a cut is in the later.</summary>
    public static double[] Quantiles(double[] times, int parts)
    {
        List<double> cuts = [];
        for (int part = 1; part < parts; part++)
        {
            double cut = times[(int)((long)part * times.Length / parts)];
            if (cut > (cuts.Count == 0 ? times[0] : cuts[^1]))
                cuts.Add(cut);
        }

        return [.. cuts];
    }

    /// <summary>The z of blocks' scores, which needs no model of their variance.</summary>
    public static double Statistic(double[] scores) => scores.Sum() / Dense.Norm(scores);

    public int At(double time) => SortedTimes.CountUpTo(cuts, time);

    public double NextAfter(double time) => At(time) is var slice && slice < cuts.Length ? cuts[slice] : double.PositiveInfinity;

    public int BlockOf(int agent, int slice) => agent * blocksPerAgent + slice * blocksPerAgent / Count;
}
