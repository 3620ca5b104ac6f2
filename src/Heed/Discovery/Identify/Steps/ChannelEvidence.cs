namespace Heed.Identify;

/// <summary>The kinds of difference that bear on channels; see <see cref="IDifferences"/>.</summary>
internal enum Clue
{
    Effect,
    MovesDefault,
    DependsOnRivals,
    Interact,
    Differ,
    DifferenceInteracts,
}

/// <summary>One test about one agent's peers, who are given by their positions.</summary>
internal sealed record ChannelEvidence(Clue Clue, int[] Peers, TestResult Test)
{
    /// <summary>All the tests that one agent's cells allow.</summary>
    public static List<ChannelEvidence> Gather(IDifferences differences, int peers, int nonDefault, bool defaultIsLast)
    {
        var evidence = new List<ChannelEvidence>();
        void Add(Clue clue, TestResult? test, params int[] about)
        {
            if (test is { } made)
                evidence.Add(new ChannelEvidence(clue, about, made));
        }

        for (int b = 0; b < peers; b++)
        {
            Add(Clue.Effect, differences.Effect(b), b);
            Add(Clue.MovesDefault, defaultIsLast ? differences.MovesDefault(b) : null, b);
            Add(Clue.DependsOnRivals, nonDefault >= 2 && peers >= 2 ? differences.DependsOnRivals(b) : null, b);
            for (int c = b + 1; c < peers; c++)
            {
                Add(Clue.Interact, differences.Interact(b, c), b, c);
                Add(Clue.Differ, differences.Differ(b, c), b, c);
                foreach (int d in Enumerable.Range(0, peers).Where(d => d != b && d != c))
                    Add(Clue.DifferenceInteracts, differences.DifferenceInteracts(b, c, d), b, c, d);
            }
        }
        return evidence;
    }
}
