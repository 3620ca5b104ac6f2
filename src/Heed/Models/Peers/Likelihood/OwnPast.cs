using Heed.Revisions;

namespace Heed.Peers;

/// <summary>What one agent has chosen so far. Her initial choice counts as the first.</summary>
/// <param name="depth">How many of her last choices are kept.</param>
/// <param name="alternatives">The number of alternatives.</param>
internal sealed class OwnPast(int depth, int alternatives)
{
    private const int Nothing = -1;

    // The latest first.
    private readonly int[] last = new int[depth];
    private readonly int[] times = new int[alternatives];

    public int TimesChosen(int alternative) => times[alternative];

    /// <summary>How often an alternative is among her choices from so many back to so many, where 1 is the current one.</summary>
    public int Among(int nearest, int furthest, int alternative) => last.AsSpan((nearest - 1)..furthest).Count(alternative);

    public void Begin(int initial)
    {
        Array.Fill(last, Nothing);
        Array.Clear(times);
        Add(initial);
    }

    public void Add(int choice)
    {
        Array.Copy(last, 0, last, 1, depth - 1);
        last[0] = choice;
        times[choice]++;
    }

    public void Recall(History history, int agent)
    {
        last.AsSpan(history.LastChoices(agent, last)).Fill(Nothing);
        history.TimesChosen(agent, alternatives).CopyTo(times);
    }
}
