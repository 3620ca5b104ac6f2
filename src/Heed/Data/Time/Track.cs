namespace Heed.Data;

/// <summary>
/// A whole number that changes over time. Values[i] holds up to and including Changes[i]; the last holds for ever.
/// </summary>
internal sealed record Track(double[] Changes, int[] Values)
{
    /// <summary>The values at times in rising order.</summary>
    public int[] At(double[] times)
    {
        var values = new int[times.Length];
        for (int i = 0, piece = 0; i < times.Length; i++)
        {
            while (piece < Changes.Length && Changes[piece] < times[i])
                piece++;
            values[i] = Values[piece];
        }
        return values;
    }

    /// <summary>The stretches of the window in which neither this track nor the other changes.</summary>
    public Overlap Beside(Track other, Window window) => new(this, other, window);

    /// <summary>Collects changes in order of time. Of several at one time, the last counts.</summary>
    public sealed class Builder(int first)
    {
        private readonly List<double> changes = [];
        private readonly List<int> values = [first];

        public void Set(double time, int value)
        {
            if (changes.Count > 0 && changes[^1] == time)
            {
                values[^1] = value;
            }
            else if (value != values[^1])
            {
                changes.Add(time);
                values.Add(value);
            }
        }

        public Track Build() => new([.. changes], [.. values]);
    }

    /// <summary>Enumerates two tracks together, without allocating.</summary>
    public struct Overlap(Track first, Track second, Window window)
    {
        private int i;
        private int j;
        private double now = window.Start;

        public (int First, int Second, double Start, double Length) Current { get; private set; }

        public readonly Overlap GetEnumerator() => this;

        public bool MoveNext()
        {
            if (now >= window.End)
                return false;
            while (i < first.Changes.Length && first.Changes[i] <= now)
                i++;
            while (j < second.Changes.Length && second.Changes[j] <= now)
                j++;
            double until = i < first.Changes.Length ? Math.Min(window.End, first.Changes[i]) : window.End;
            until = j < second.Changes.Length ? Math.Min(until, second.Changes[j]) : until;
            (Current, now) = ((first.Values[i], second.Values[j], now, until - now), until);
            return true;
        }
    }
}
