using Heed.Data;

namespace Heed.Snapshots;

/// <summary>Segments that differ in their last wave only, so that one advance of the distribution serves them all.</summary>
/// <param name="Segment">The first of them.</param>
/// <param name="Departure">Their first state and their gap. A segment with a missing cell stands alone.</param>
/// <param name="Ends">Their last waves, with how often each occurs.</param>
internal sealed record SharedTransition(
    PanelSegment Segment,
    (int State, double Gap, PanelSegment? Alone) Departure,
    (Wave Wave, int Count)[] Ends
);

/// <summary>
/// A small group's segments, gathered into transitions. It does not depend on the model or on the links within the group.
/// </summary>
internal sealed class GroupTransitions
{
    private readonly int alternatives;

    public GroupTransitions(Panel panel, int[] members, int alternatives)
    {
        (Members, this.alternatives) = (members, alternatives);
        Singles =
        [
            .. panel
                .Segments(members)
                .Select(segment => new SharedTransition(segment, DepartureOf(segment), [(segment.Waves[^1], 1)])),
        ];
        Transitions = [.. Merge(Singles)];
    }

    public int[] Members { get; }

    /// <summary>One transition for each segment.</summary>
    public SharedTransition[] Singles { get; }

    public SharedTransition[] Transitions { get; }

    /// <summary>The number of advances that one evaluation takes.</summary>
    public int Intervals => Transitions.Sum(transition => transition.Segment.Waves.Length - 1);

    /// <summary>One transition for each segment, cut wherever the world changes.</summary>
    public IEnumerable<SharedTransition> SinglesCutAt(ChangeTimes changes) =>
        from single in Singles
        let segment = single.Segment.CutAt(changes)
        select single with { Segment = segment, Departure = DepartureOf(segment) };

    public IEnumerable<SharedTransition> Merge(IEnumerable<SharedTransition> transitions) =>
        transitions
            .GroupBy(transition => transition.Departure)
            .Select(alike =>
                alike.First() with
                {
                    Ends =
                    [
                        .. alike
                            .SelectMany(transition => transition.Ends)
                            .GroupBy(end => StateOf(end.Wave))
                            .Select(same => (same.First().Wave, same.Sum(end => end.Count))),
                    ],
                }
            );

    private int StateOf(Wave wave) => wave.Choices.Aggregate(0, (state, choice) => state * alternatives + choice);

    // Gaps that differ by rounding alone are one gap.
    private (int, double, PanelSegment?) DepartureOf(PanelSegment segment)
    {
        if (segment.Waves is not [{ IsComplete: true } from, { IsComplete: true } to])
            return (0, 0, segment);
        double gap = to.Time - from.Time,
            unit = Math.ScaleB(1, Math.ILogB(gap) - 32);
        return (StateOf(from), Math.Round(gap / unit) * unit, null);
    }
}
