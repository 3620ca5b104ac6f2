using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>What must hold for waves to be draws from the long run, and what to know before fitting them.</summary>
internal static class EquilibriumRules
{
    /// <summary>Refuses a model without a long run of current choices, or a world that has not stood still.</summary>
    /// <param name="system">The model.</param>
    /// <param name="kind">Which waves are draws.</param>
    /// <param name="start">When observation began.</param>
    /// <param name="firstWaveOf">The time at which a group is first seen, if it is.</param>
    public static void Validate(IRevisionSystem system, InEquilibrium kind, double start, Func<int[], double?> firstWaveOf)
    {
        Panel.RefuseHistory(system);
        if (system.Changes.AreNone)
            return;
        if (kind == InEquilibrium.EveryWave)
            throw InputException.AtKey(
                RevisionData.EquilibriumKey,
                "Only a world that stands still has a long run, but the links, the covariates, the period or who is present "
                    + "change in this one.",
                "Give one value of each, with no dates. Waves in different worlds can be given as different agents."
            );
        foreach (int[] group in Components.Of(system.Influence))
        {
            if (firstWaveOf(group) is not { } first)
                continue;
            bool Moves(int agent) =>
                !system.Community.Timeline.Presence.At(agent, first) || system.Changes.NextAfter(agent, start) <= first;
            foreach (int agent in group.Where(Moves))
                throw InputException.AtKey(
                    RevisionData.EquilibriumKey,
                    $"The first wave of the group of {system.Community.NameOf(agent)} is no draw from one long run, since she is "
                        + "absent then, or her world has changed since observation began.",
                    "Remove this key, or the agent, or set [data] start to a later wave."
                );
        }
    }

    /// <summary>The long run has no unit of time, so the clock's intercept is held at 0: time is counted in revisions.</summary>
    public static void HoldClock(Parameter[] parameters)
    {
        if (Array.FindIndex(parameters, parameter => parameter.Name == $"clock.{Design.Intercept}") is var index and >= 0)
            parameters[index] = parameters[index] with { Start = 0, Listed = 0, IsFixed = true };
    }

    public static string TooLarge(int[] group, Community community, int limit) =>
        $"The group of {community.NameOf(group[0])} has {Words.Count(group.Length, "linked agent")}, and so more than the "
        + $"{Words.Count(limit)} joint choices for which the long run is solved exactly.";

    /// <summary>Notes the method, and what such data cannot tell.</summary>
    public static void Describe(
        IRevisionSystem system,
        Panel panel,
        SnapshotSettings settings,
        string? habit,
        ICollection<Diagnostic> warnings
    )
    {
        bool hasPeers = system.PeerVariables.Terms.Length > 0;
        if (panel.LinksWaves)
        {
            warnings.Add(CrossSectionText.FirstWaveAssumed(hasPeers));
            return;
        }
        warnings.Add(CrossSectionText.NoTime(ratesDiffer: system.Clock.Rows.Count > 1));
        if (CountApart(system.Influence, panel) is var apart && apart > 0.1 * system.Influence.Links)
            warnings.Add(CrossSectionText.SeenApart(apart, system.Influence.Links));
        if (hasPeers)
            warnings.Add(CrossSectionText.LikeMinded);
        if (habit is not null || system.LimitsAttention)
            warnings.Add(CrossSectionText.ByFormAlone(habit, system.LimitsAttention, overlooksPeers: !system.HasChannels));
        if (!settings.SolvesLongRun(system))
            warnings.Add(CrossSectionText.Pseudo);
    }

    /// <summary>The links whose two agents are seen, but never at one time, as with the dates of interviews.</summary>
    private static int CountApart(Network links, Panel panel)
    {
        IEnumerable<double> TimesOf(int agent) => panel.Of(agent).Select(seen => seen.Time);
        bool AreApart(Edge edge) =>
            panel.Of(edge.Agent).Count > 0
            && panel.Of(edge.Peer).Count > 0
            && !TimesOf(edge.Agent).Intersect(TimesOf(edge.Peer)).Any();
        return panel.Times.Length > 1 ? links.Edges.Count(AreApart) : 0;
    }
}
