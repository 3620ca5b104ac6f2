namespace Heed.Snapshots;

/// <summary>Passages that differ in their last wave only, so that one advance of the distribution serves them all.</summary>
/// <param name="Passage">The first of them.</param>
/// <param name="Departure">Their first state and their gap. A passage with a missing cell stands alone.</param>
/// <param name="Ends">Their last waves, with how often each occurs.</param>
internal sealed record Trip(Passage Passage, (int State, double Gap, Passage? Alone) Departure, (Wave Wave, int Count)[] Ends);

/// <summary>
/// A small group's passages, gathered into trips. It does not depend on the model or on the links within the group.
/// </summary>
internal sealed class Itinerary
{
    private readonly int alternatives;

    public Itinerary(Panel panel, int[] members, int alternatives)
    {
        (Members, this.alternatives) = (members, alternatives);
        Singles =
        [
            .. panel.Passages(members).Select(passage => new Trip(passage, DepartureOf(passage), [(passage.Waves[^1], 1)])),
        ];
        Trips = [.. Merge(Singles)];
    }

    public int[] Members { get; }

    /// <summary>One trip for each passage.</summary>
    public Trip[] Singles { get; }

    public Trip[] Trips { get; }

    /// <summary>The number of advances that one evaluation takes.</summary>
    public int Legs => Trips.Sum(trip => trip.Passage.Waves.Length - 1);

    public IEnumerable<Trip> Merge(IEnumerable<Trip> trips) =>
        trips
            .GroupBy(trip => trip.Departure)
            .Select(alike =>
                alike.First() with
                {
                    Ends =
                    [
                        .. alike
                            .SelectMany(trip => trip.Ends)
                            .GroupBy(end => StateOf(end.Wave))
                            .Select(same => (same.First().Wave, same.Sum(end => end.Count))),
                    ],
                }
            );

    private int StateOf(Wave wave) => wave.Choices.Aggregate(0, (state, choice) => state * alternatives + choice);

    // Gaps that differ by rounding alone are one gap.
    private (int, double, Passage?) DepartureOf(Passage passage)
    {
        if (passage.Waves is not [{ IsComplete: true } from, { IsComplete: true } to])
            return (0, 0, passage);
        double gap = to.Time - from.Time,
            unit = Math.ScaleB(1, Math.ILogB(gap) - 32);
        return (StateOf(from), Math.Round(gap / unit) * unit, null);
    }
}
