namespace Heed.Data;

/// <summary>One unit's side of a walk through time. A change is known by its position among those that she sees.</summary>
internal interface ISpellReader
{
    /// <summary>The last moment of the noticed change that lapses first, such as an event that is no longer recent.</summary>
    double NextLapse => double.PositiveInfinity;

    /// <summary>Forgets that change.</summary>
    void Lapse() { }

    /// <summary>Gets a spell: a stretch of the window in which nothing that she sees changes.</summary>
    void Wait(double from, double to);

    /// <summary>Gets each change while those of the same moment do not yet show. Her own are her events.</summary>
    void Meet(int change, bool isInWindow);

    /// <summary>Gets the change again once it shows.</summary>
    void Notice(int change);
}

/// <summary>
/// Cuts a window into spells at the changes that one unit sees, so that a likelihood in continuous time is an exact sum. A change
/// shows strictly after its time. Those before the window set the scene, and those after it are left out.
/// </summary>
internal static class SpellBuilder
{
    /// <summary>Walks through changes at these times, which are in rising order.</summary>
    public static void Walk(ReadOnlySpan<double> times, double start, double end, ISpellReader reader)
    {
        double now = start;
        for (int first = 0, last; first < times.Length && times[first] <= end; first = last)
        {
            now = Advance(now, times[first], reader);
            for (last = first; last < times.Length && times[last] == times[first]; last++)
                reader.Meet(last, times[first] >= start);
            for (int change = first; change < last; change++)
                reader.Notice(change);
        }
        Advance(now, end, reader);
    }

    private static double Advance(double now, double time, ISpellReader reader)
    {
        while (true)
        {
            double lapse = reader.NextLapse,
                until = Math.Min(lapse, time);
            if (until > now)
            {
                reader.Wait(now, until);
                now = until;
            }
            if (lapse >= time)
                return now;
            reader.Lapse();
        }
    }
}
