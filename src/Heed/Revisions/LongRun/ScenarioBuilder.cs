using Heed.Data;
using Heed.Revisions;
using Heed.Scenarios;

namespace Heed.LongRun;

/// <summary>Turns a scenario into a process: the same model and parameters, bound to changed data.</summary>
internal sealed class ScenarioBuilder(LongRunQuery query, RevisionScenario scenario)
{
    private readonly LongRunModel model = query.Model;
    private readonly Community community = query.Model.Behaviour.Community;

    public ScenarioEdits Edits { get; } = new(scenario.Name, query.Problem.Description, query.Warnings);

    public Process Build()
    {
        int[] removed = [.. scenario.Remove.Select(AlternativeOf).Distinct()];
        if (removed.Contains(0))
            throw Edits.Error(
                $"the default {Words.Quote(community.Alternatives[0])} cannot be removed.",
                "Remove other alternatives only."
            );
        var restrictions = new ChoiceRestrictions(scenario.FullAttention, removed);
        IRevisionSystem system = model.Rebind(
            community.With(WithChangedLinks(WithChangedColumns()), community.Forbidden.Releasing(removed)),
            restrictions
        );
        NoteEdits();
        Process process = query.Begin(system);
        foreach (ref int choice in process.Start.AsSpan())
            choice = removed.Contains(choice) ? 0 : choice;
        foreach ((string name, string alternative) in scenario.Hold)
        {
            (process.IsHeld[AgentOf(name)], process.Start[AgentOf(name)]) = (true, AlternativeOf(alternative));
            if (removed.Contains(AlternativeOf(alternative)))
                throw Edits.Error(
                    $"agent {Words.Quote(name)} is held on {Words.Quote(alternative)}, which is removed.",
                    "Keep one of the two."
                );
        }
        return query.Settle(process, restrictions);
    }

    private void NoteEdits()
    {
        IRevisionSystem baseline = model.Behaviour;
        if (!scenario.PeerEffects || scenario.Edges is not null || scenario.AddLinks.Count + scenario.CutLinks.Count > 0)
            Edits.ChangesPeers(baseline.HasPeerEffects(Channels.Both));
        if (scenario.Without is { } channel)
            Edits.ChangesPeers(
                baseline.HasPeerEffects(channel == PeerChannel.Attention ? Channels.Attention : Channels.Preference)
            );
        if (scenario.FullAttention)
            Edits.MakesAttentive(baseline.LimitsAttention);
        Edits.ChangesMore(scenario.Remove.Count + scenario.Hold.Count > 0);
    }

    private Timeline WithChangedLinks(Timeline timeline)
    {
        if (scenario.Without is not null && !model.Behaviour.HasChannels)
            throw Edits.Error("this model has no channels to switch off.", "Use peer_effects = false, or full_attention = true.");
        timeline = TimelineEdits.Relink(
            timeline,
            scenario.Edges?.Called("edges"),
            new LinkEdits(null, scenario.AddLinks, scenario.CutLinks),
            model.Data.Dynamics,
            model.Data.Undirected,
            Edits
        );
        Channels kept = !scenario.PeerEffects
            ? Channels.None
            : scenario.Without switch
            {
                PeerChannel.Attention => Channels.Preference,
                PeerChannel.Preference => Channels.Attention,
                _ => Channels.Both,
            };
        IEnumerable<DatedLink> links =
            from link in timeline.Links.Rows
            where (link.Edge.Channels & kept) != Channels.None
            select link with { Edge = link.Edge with { Channels = link.Edge.Channels & kept } };
        return kept == Channels.Both ? timeline : timeline with { Links = timeline.Links.With(links) };
    }

    private Timeline WithChangedColumns()
    {
        string[] alsoRead = model.Behaviour.FavouriteOf(0) is null ? ["initial"] : ["initial", "ranking"];
        string identifier = community.Agents.Table is { } table && table.Find("agent") is null ? "id" : "agent";
        return TimelineEdits.Set(community.Timeline, scenario.Set, scenario.From, Edits, [identifier], alsoRead);
    }

    private int AgentOf(string name) => Edits.Find(community.Agents.Labels, name, "agent");

    private int AlternativeOf(string name) => Edits.Find(community.Alternatives, name, "alternative");
}
