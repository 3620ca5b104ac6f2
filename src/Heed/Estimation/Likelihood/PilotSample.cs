using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Picks the independent units of large data on which the starts are tried.</summary>
internal static class PilotSample
{
    /// <summary>A tenth of the units, or enough for the parameters; null where that would be over half of them.</summary>
    public static T[]? Of<T>(T[] units, int fewest, int parameters)
    {
        int size = Math.Max(units.Length / 10, Math.Max(fewest, 60 * parameters));
        if (2 * size > units.Length)
            return null;
        T[] shuffled = [.. units];
        new RandomStream(0, "pilot").Shuffle<T>(shuffled);
        return shuffled[..size];
    }
}
