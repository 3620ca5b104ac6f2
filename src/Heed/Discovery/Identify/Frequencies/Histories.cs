using Heed.Revisions;

namespace Heed.Identify;

/// <summary>A past, as far as identification tells it apart. The members are the agent, and then those who are tracked.</summary>
/// <param name="Choices">Each member's last choices, the current one first. A past that is too short is filled with the
/// default.</param>
/// <param name="Events">The log's last events, the latest first. One by anyone else has the member -1.</param>
internal sealed record Past(int[][] Choices, (int Member, int Choice)[] Events)
{
    /// <summary>Moves on by one event.</summary>
    public void Add(int member, int choice)
    {
        if (member >= 0)
            Push(Choices[member], choice);
        Push(Events, (member, member < 0 ? 0 : choice));
    }

    private static void Push<T>(T[] latestFirst, T value)
    {
        if (latestFirst.Length == 0)
            return;
        Array.Copy(latestFirst, 0, latestFirst, 1, latestFirst.Length - 1);
        latestFirst[0] = value;
    }
}

/// <summary>
/// Numbers the histories that are held constant: Proposition 4.1 of Kashaev, Lazzati and Xiao (2026). The number has all of a
/// <see cref="Past"/> but the tracked agents' current choices, and its lowest digit is the agent's own.
/// </summary>
internal sealed class Histories(Community community, IdentifyOptions options)
{
    private readonly int alternatives = community.Alternatives.Count;
    private readonly int ownDepth = options.HistoryOf == HistoryOf.Log ? 1 : options.History;
    private readonly int peerDepth = options.HistoryOf == HistoryOf.Peers ? options.History : 1;
    private readonly int events = options.HistoryOf == HistoryOf.Log ? options.History : 0;

    public bool SeesWholeLog => events > 0;

    /// <summary>How many there are, with so many agents tracked.</summary>
    public double Count(int tracked) =>
        Math.Pow(alternatives, ownDepth + tracked * (peerDepth - 1.0)) * Math.Pow(EventKinds(tracked), events);

    /// <summary>The most agents who can be tracked with no more cells than these.</summary>
    public int MostTracked(double cells)
    {
        int tracked = 0;
        while (Count(tracked + 1) * Math.Pow(alternatives, tracked + 1) <= cells)
            tracked++;
        return tracked >= 2
            ? tracked
            : throw InputException.AtKey(
                "identify.history",
                "There are too many histories of this length to tell apart.",
                "Give a shorter one."
            );
    }

    public int NumberOf(Past past)
    {
        int number = 0;
        foreach ((int member, int choice) in past.Events)
            number = number * EventKinds(past.Choices.Length - 1) + (member < 0 ? 0 : 1 + member * alternatives + choice);
        for (int member = past.Choices.Length - 1; member >= 0; member--)
        {
            for (int k = past.Choices[member].Length - 1; k >= (member == 0 ? 0 : 1); k--)
                number = number * alternatives + past.Choices[member][k];
        }
        return number;
    }

    /// <summary>The past of a number, given the tracked agents' current choices.</summary>
    public Past Of(int number, int[] others)
    {
        int Next(int radix)
        {
            (number, int digit) = Math.DivRem(number, radix);
            return digit;
        }
        var past = new Past([new int[ownDepth], .. others.Select(_ => new int[peerDepth])], new (int, int)[events]);
        foreach ((int member, int[] choices) in past.Choices.Index())
        {
            for (int k = 0; k < choices.Length; k++)
                choices[k] = member > 0 && k == 0 ? others[member - 1] : Next(alternatives);
        }
        for (int k = events - 1; k >= 0; k--)
            past.Events[k] = Next(EventKinds(others.Length)) is var kind and > 0 ? Math.DivRem(kind - 1, alternatives) : (-1, 0);
        return past;
    }

    /// <summary>A history in words, the latest first, without the agent's current choice.</summary>
    public string Describe(int number, int agent, int[] peers)
    {
        Past past = Of(number, new int[peers.Length]);
        string Name(int member) => community.Agents.Labels[member == 0 ? agent : peers[member - 1]];
        IEnumerable<string> earlier =
            from entry in past.Choices.Index()
            where entry.Item.Length > 1
            let choices = entry.Item.Skip(1).Select(choice => community.Alternatives[choice])
            select $"{Name(entry.Index)}: {string.Join(", ", choices)}";
        IEnumerable<string> logged = past.Events.Select(one =>
            one.Member < 0 ? "anyone else" : $"{Name(one.Member)}: {community.Alternatives[one.Choice]}"
        );
        return string.Join("; ", earlier.Concat(logged));
    }

    private int EventKinds(int tracked) => 1 + (1 + tracked) * alternatives;
}
