using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>The time from one observation of a member to her next. At either end of a segment, a choice may be unseen.</summary>
internal sealed record UnseenInterval(int Agent, Jump From, Jump To);

/// <summary>One way in which a segment may have gone: the state of the Markov chain that draws its paths.</summary>
internal sealed class SegmentPaths
{
    /// <summary>Begins with each seen change made by the fewest moves, at random times.</summary>
    public SegmentPaths(PanelSegment segment, Community community, RandomStream random)
    {
        (Segment, Random) = (segment, random);
        ChoicePaths = new ChoicePath[segment.Members.Length];
        foreach ((int member, int agent) in segment.Members.Index())
        {
            Jump[] pins =
            [
                .. segment
                    .Waves.Where((wave, w) => wave.Choices[member] != Panel.Unseen || w == 0 || w == segment.Waves.Length - 1)
                    .Select(wave => new Jump(wave.Time, wave.Choices[member])),
            ];
            ChoicePath choicePath = ChoicePaths[member] = new ChoicePath(
                new Jump(Start, pins.FirstOrDefault(pin => pin.Choice != Panel.Unseen).Choice)
            );
            (double enters, double exits) = (community.Timeline.Presence.Enters[agent], community.Timeline.Presence.Exits[agent]);
            foreach (
                (Jump from, Jump to) in pins.Zip(pins.Skip(1)).Where(pair => pair.Second.Time > enters && pair.First.Time < exits)
            )
            {
                Intervals.Add(new UnseenInterval(agent, from, to with { Time = Math.Min(to.Time, exits) }));
                int[] way = to.Choice == Panel.Unseen ? [] : community.Forbidden.Way(choicePath.At(from.Time), to.Choice)!;
                foreach ((double time, int choice) in way.Select(_ => random.Uniform(from.Time, to.Time)).Order().Zip(way))
                    choicePath.Add(new Jump(time, choice));
            }
        }
    }

    public PanelSegment Segment { get; }

    public RandomStream Random { get; }

    public ChoicePath[] ChoicePaths { get; }

    public List<UnseenInterval> Intervals { get; } = [];

    public double Start => Segment.Waves[0].Time;

    public double End => Segment.Waves[^1].Time;
}
