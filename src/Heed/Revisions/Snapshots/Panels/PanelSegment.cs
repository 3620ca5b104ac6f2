using Heed.Data;

namespace Heed.Snapshots;

/// <summary>One agent's choice at one time.</summary>
internal readonly record struct ObservedChoice(double Time, int Choice, int Row);

/// <summary>The choices of a group's members at one time, with <see cref="Panel.Unseen"/> for a missing cell.</summary>
internal sealed record Wave(double Time, int[] Choices)
{
    public bool IsComplete => !Choices.Contains(Panel.Unseen);
}

/// <summary>A group's waves from one complete wave to the next. Given the first wave of each, segments are independent.</summary>
internal sealed record PanelSegment(int[] Members, Wave[] Waves)
{
    /// <summary>The same with a wave in which nobody is seen at each change of a member's world.</summary>
    public PanelSegment CutAt(ChangeTimes changes)
    {
        var span = new Window(Waves[0].Time, Waves[^1].Time, false);
        Wave[] cuts =
        [
            .. Members
                .SelectMany(agent => changes.Stretches(agent, span).Select(stretch => stretch.From))
                .Except(Waves.Select(wave => wave.Time))
                .Select(time => new Wave(time, [.. Members.Select(_ => Panel.Unseen)])),
        ];
        return cuts.Length == 0 ? this : this with { Waves = [.. Waves.Concat(cuts).OrderBy(wave => wave.Time)] };
    }
}
