namespace Heed.Data;

/// <summary>Looks up times in rising order.</summary>
internal static class SortedTimes
{
    /// <summary>How many are no later than a time. A change dated t so holds at t.</summary>
    public static int CountUpTo(ReadOnlySpan<double> times, double time)
    {
        (int low, int high) = (0, times.Length);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = times[middle] <= time ? (middle + 1, high) : (low, middle);
        }
        return low;
    }

    /// <summary>The times, with minus infinity for those up to a start.</summary>
    public static double[] Backdated(double[] times, double start) =>
        Array.ConvertAll(times, time => time <= start ? double.NegativeInfinity : time);
}
