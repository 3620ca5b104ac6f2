using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Heed.Data;

/// <summary>
/// A number that changes in steps, each of which shows strictly after its time. It is 0 before the first. Use it on one thread.
/// </summary>
/// <param name="origin">No integral reaches back before this time.</param>
internal sealed class StepFunction(double origin)
{
    private const int StepsInBucket = 4;
    private const int FewSteps = 256;

    private readonly List<Step> steps = [new(double.NegativeInfinity, 0, 0)];

    // For a long function: the last step before each of many equal stretches of time. A search among them all misses the cache.
    private int[]? buckets;
    private double bucketsPerTime;

    // The step last found, with the times between which it holds. Readers move forward in time, often by less than a step.
    private (int Step, double After, double UpTo) found = (0, 0, 0);

    /// <summary>Steps are added in order of time.</summary>
    public void Set(double time, double value)
    {
        if (value == steps[^1].Value)
            return;
        steps.Add(new Step(time, value, AreaUntil(steps[^1], time)));
        (buckets, found) = (null, (0, 0, 0));
    }

    /// <summary>The integral over a span; where that has no length, the value at its time.</summary>
    public double Read(double from, double to)
    {
        Step last = steps[StepBefore(to)];
        return from == to
            ? last.Value
            : AreaUntil(last, to) - AreaUntil(last.Time <= from ? last : steps[StepBefore(from)], from);
    }

    public double NextAfter(double time) =>
        StepBefore(Math.BitIncrement(time)) + 1 is var next && next < steps.Count ? steps[next].Time : double.PositiveInfinity;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int StepBefore(double time) => time > found.After && time <= found.UpTo ? found.Step : Search(time);

    private int Search(double time)
    {
        ReadOnlySpan<Step> all = CollectionsMarshal.AsSpan(steps);
        int next = found.Step + 1;
        int step = next + 1 < all.Length && all[next].Time < time && time <= all[next + 1].Time ? next : Bisect(all, time);
        found = (step, all[step].Time, step + 1 < all.Length ? all[step + 1].Time : double.PositiveInfinity);
        return step;
    }

    private int Bisect(ReadOnlySpan<Step> all, double time)
    {
        (int low, int count) = (0, all.Length);
        if (count > FewSteps)
        {
            int[] index = buckets ??= Buckets();
            int bucket = BucketOf(time, index.Length - 1);
            (low, count) = (index[bucket], index[bucket + 1] + 1 - index[bucket]);
        }
        for (int half; (half = count / 2) > 0; count -= half)
            low += all[low + half].Time < time ? half : 0;
        return low;
    }

    private int[] Buckets()
    {
        int count = steps.Count / StepsInBucket;
        bucketsPerTime = steps[^1].Time > origin ? count / (steps[^1].Time - origin) : 0;
        var index = new int[count + 1];
        for (int step = 1; step < steps.Count; step++)
            index[BucketOf(steps[step].Time, count) + 1] = step;
        for (int bucket = 1; bucket <= count; bucket++)
            index[bucket] = Math.Max(index[bucket], index[bucket - 1]);
        return index;
    }

    private int BucketOf(double time, int count) =>
        time > origin ? (int)Math.Min((time - origin) * bucketsPerTime, count - 1) : 0;

    private double AreaUntil(Step step, double time) =>
        step.Area + step.Value * (double.MaxNative(origin, time) - double.MaxNative(origin, step.Time));

    private readonly record struct Step(double Time, double Value, double Area);
}
