using Heed.Data;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// A log under a shared clock, reduced to numbered picks: a response together with the alternative chosen in it. A ring is a time
/// at which anything is logged, and every agent who is present makes a pick at it.
/// </summary>
internal sealed class RingRecord
{
    private const double MostDecisions = 50_000_000;

    private readonly IRevisionSystem system;
    private readonly Community community;
    private readonly EventLog log;
    private readonly History history;
    private readonly Dictionary<(int Response, int Choice), int> numbers = [];

    // Each agent's last wait, as a position among the waits.
    private readonly int[] lastWait;

    public RingRecord(IRevisionSystem system, EventLog log, Workers workers)
    {
        (this.system, community, this.log, Responses) = (system, system.Community, log, system.NewResponses());
        (history, lastWait) = (new History(community.Initial, log.Events.Length), [.. community.Initial.Select(_ => -1)]);
        Revision[][] moments =
        [
            .. log.Events.TakeWhile(one => one.Time <= log.Window.End).GroupBy(one => one.Time, (_, same) => same.ToArray()),
        ];
        if ((double)moments.Length * community.Agents.Count > MostDecisions)
            throw InputException.AtKey(
                RevisionRules.ClockKindKey,
                $"With a shared clock, {Words.Count(community.Agents.Count)} agents would each revise at "
                    + $"{Words.Count(moments.Length)} times, above the limit of {Words.Count((long)MostDecisions)} revisions.",
                "If their times are their own, remove this key. Otherwise fit a shorter window."
            );
        double[] lapses =
        [
            .. system.RecentSpans.SelectMany(span => moments.Select(same => same[0].RecentUntil(span))).Order(),
        ];
        double since = log.Window.Start;
        foreach (Revision[] events in moments)
        {
            workers.StopIfCancelled();
            if (events[0].Time >= since)
            {
                AddWaits(since, since = events[0].Time, lapses);
                Rings.Add((since, PicksAt(since, events)));
            }
            Array.ForEach(events, one => history.Log(one.Time, one.Agent, one.Choice));
        }
        AddWaits(since, log.Window.End, lapses);
    }

    public IResponses Responses { get; }

    public List<(int Response, int Choice)> Picks { get; } = [];

    /// <summary>Each ring in the window, with every agent's pick, or -1 for one who is absent.</summary>
    public List<(double Time, int[] Picks)> Rings { get; } = [];

    /// <summary>Each stretch in which an agent would go unlogged at a ring by one and the same pick.</summary>
    public List<(int Agent, double From, double To, int Pick)> Waits { get; } = [];

    private int[] PicksAt(double time, Revision[] events)
    {
        var picks = new int[community.Agents.Count];
        Array.Fill(picks, -1);
        foreach (Revision one in events)
        {
            picks[one.Agent] =
                picks[one.Agent] < 0
                    ? Pick(one.Agent, time, one.Choice)
                    : throw log.Origin.Error(
                        one.Row,
                        $"Under a shared clock {community.NameOf(one.Agent)} chooses once at a ring, but this is a second row.",
                        "Keep her last choice at this time, or remove [clock] kind."
                    );
        }
        for (int agent = 0; agent < picks.Length; agent++)
        {
            if (picks[agent] >= 0 || !community.Timeline.Presence.At(agent, time))
                continue;
            picks[agent] = log.Silent(history.Choices[agent]) is var silent and >= 0
                ? Pick(agent, time, silent)
                : throw log.Origin.Error(
                    events[0].Row,
                    $"Under a shared clock everyone revises at this time, but {community.NameOf(agent)} has no row then.",
                    "Add her row, give her 'enters' or 'exits', or set [data] observed to what the log holds."
                );
        }
        return picks;
    }

    private void AddWaits(double from, double to, double[] lapses)
    {
        if (log.Observed == Observed.Revisions)
            return;
        for (int agent = 0; agent < lastWait.Length; agent++)
        {
            Window own = community.Timeline.Presence.Within(agent, log.Window with { Start = from, End = to });
            for (double start = own.Start, end; start < own.End; start = end)
            {
                int lapsed = SortedTimes.CountUpTo(lapses, start);
                end = Math.Min(own.End, system.Changes.NextAfter(agent, start));
                end = Math.Min(end, lapsed < lapses.Length ? lapses[lapsed] : end);
                int pick = Pick(agent, start + (end - start) / 2, log.Silent(history.Choices[agent]));
                if (lastWait[agent] >= 0 && Waits[lastWait[agent]].Pick == pick)
                {
                    Waits[lastWait[agent]] = Waits[lastWait[agent]] with { To = end };
                    continue;
                }
                lastWait[agent] = Waits.Count;
                Waits.Add((agent, start, end, pick));
            }
        }
    }

    private int Pick(int agent, double time, int choice)
    {
        (int, int) pick = (Responses.Find(agent, history, time), choice);
        if (numbers.TryAdd(pick, Picks.Count))
            Picks.Add(pick);
        return numbers[pick];
    }
}
