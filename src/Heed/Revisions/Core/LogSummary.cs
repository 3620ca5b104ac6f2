using Heed.Diagnostics;
using Heed.Estimation;

namespace Heed.Revisions;

/// <summary>Describes an event log, and warns where it does not look like the kind it is said to be.</summary>
internal static class LogSummary
{
    // With fewer events, a pattern is too likely to be chance.
    private const int EnoughToJudge = 30;

    /// <summary>Events come at one rate, and each is equally likely to be any choice that the log could show.</summary>
    public static NullModel? EqualShares(EventLog log, Community community)
    {
        // Where a ring can go unseen, one rate of events would explain nothing of who moves together.
        if (community.SharesClock && log.Observed != Observed.Revisions)
            return null;
        bool IsLogged(Revision revision, int to) =>
            community.IsOpen(revision.Agent, revision.Previous, to, revision.Time) && to != log.Silent(revision.Previous);
        (int events, double choices) = (0, 0);
        foreach (Revision revision in log.Within(log.Window))
        {
            int options = 0;
            for (int to = 0; to < community.Alternatives.Count; to++)
                options += IsLogged(revision, to) ? 1 : 0;
            (events, choices) = (events + 1, choices + Math.Log(options));
        }
        double timing = community.SharesClock
            ? NullModel.Poisson(log.Rings.Length, log.Window.Length)
            : NullModel.Poisson(events, community.Timeline.Presence.Total(log.Window));
        return new NullModel(timing - choices, "one rate of events, and equal shares", IsDensity: true);
    }

    public static void Describe(EventLog log, Community community, double? fixedRate, Description description)
    {
        (int events, int repeats, int times, double lastTime) = (0, 0, 0, double.NaN);
        var chosen = new int[community.Alternatives.Count];
        foreach (Revision revision in log.Within(log.Window))
        {
            events++;
            chosen[revision.Choice]++;
            repeats += revision.Choice == revision.Previous ? 1 : 0;
            (times, lastTime) = (times + (revision.Time == lastTime ? 0 : 1), revision.Time);
        }
        int before = log.Events.Count(revision => revision.Time < log.Window.Start),
            after = log.Events.Length - events - before;
        string kind = log.Observed switch
        {
            Observed.Changes => "changes only",
            Observed.NonDefault => "revisions to a non-default",
            _ => "every revision",
        };
        description.Data["events"] = $"{Words.Count(events)} ({kind}), from {log.Window}";
        if (community.SharesClock)
            description.Data["shared clock"] = $"{Words.Count(times, "ring")} with a logged choice";
        description.Data["choices"] = Words.List(
            community.Alternatives.Zip(chosen, (name, count) => $"{name} {Words.Count(count)}")
        );
        if (before + after > 0)
            description.Data["left out"] =
                $"{Words.Count(before, "row")} before the start (used as history only), {Words.Count(after)} after the end";

        List<Diagnostic> warnings = description.Warnings;
        string[] unchosen =
        [
            .. community.Alternatives.Where(
                (_, index) => chosen[index] == 0 && (index > 0 || log.Observed != Observed.NonDefault)
            ),
        ];
        if (unchosen.Length > 0)
            warnings.Add(RevisionText.Unchosen(unchosen, chosen[0] == 0 && log.Observed == Observed.Revisions));
        if (events < EnoughToJudge)
            return;
        if (repeats == 0 && log.Observed == Observed.Revisions)
            warnings.Add(RevisionText.NoRepeats);
        if (times <= events / 10 && !community.SharesClock)
            warnings.Add(RevisionText.SharedTimes(events, times));
        if (times == events && community.SharesClock && community.Agents.Count > 1)
            warnings.Add(RevisionText.NoSharedTimes);
        double loggedRate = community.SharesClock
            ? times / log.Window.Length
            : events / community.Timeline.Presence.Total(log.Window);
        if (log.Observed != Observed.Revisions && loggedRate > fixedRate)
            warnings.Add(RevisionText.ClockTooSlow(loggedRate));
    }
}
