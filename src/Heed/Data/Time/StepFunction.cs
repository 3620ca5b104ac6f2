using System.Runtime.InteropServices;

namespace Heed.Data;

/// <summary>A number that changes in steps, each of which shows strictly after its time. It is 0 before the first.</summary>
/// <param name="origin">No integral reaches back before this time.</param>
internal sealed class StepFunction(double origin)
{
    private readonly List<double> times = [double.NegativeInfinity];
    private readonly List<double> values = [0];
    private readonly List<double> areas = [0];

    /// <summary>Steps are added in order of time.</summary>
    public void Set(double time, double value)
    {
        if (value == values[^1])
            return;
        areas.Add(AreaUntil(times.Count - 1, time));
        times.Add(time);
        values.Add(value);
    }

    /// <summary>The integral over a span; where that has no length, the value at its time.</summary>
    public double Read(double from, double to)
    {
        int last = StepBefore(to);
        return from == to ? values[last] : AreaUntil(last, to) - AreaUntil(times[last] <= from ? last : StepBefore(from), from);
    }

    public double NextAfter(double time) =>
        SortedTimes.CountUpTo(CollectionsMarshal.AsSpan(times), time) is var next && next < times.Count
            ? times[next]
            : double.PositiveInfinity;

    private int StepBefore(double time) => SortedTimes.CountUpTo(CollectionsMarshal.AsSpan(times), Math.BitDecrement(time)) - 1;

    private double AreaUntil(int step, double time) =>
        areas[step] + values[step] * (Math.Max(origin, time) - Math.Max(origin, times[step]));
}
