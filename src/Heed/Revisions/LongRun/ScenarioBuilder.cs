using Heed.Data;
using Heed.Revisions;
using Heed.Scenarios;

namespace Heed.LongRun;

/// <summary>Turns a scenario into a process: the same model and parameters, bound to changed data.</summary>
internal sealed class ScenarioBuilder(LongRunQuery query, RevisionScenario scenario)
{
    private readonly LongRunModel model = query.Model;
    private readonly Community community = query.Community;

    public ScenarioEdits Edits { get; } = new(scenario.Name, query.Problem.Description, query.Warnings);

    public Process Build()
    {
        int[] removed = [.. scenario.Remove.Select(AlternativeOf).Distinct()];
        if (removed.Contains(0))
            throw Edits.Error(
                $"the default {Words.Quote(community.Alternatives[0])} cannot be removed.",
                "Remove other alternatives only."
            );
        var data = new RevisionData
        {
            Agents = ChangedAgents(),
            Edges = EdgeList.Write(ChangedNetwork(), community.Agents.Labels),
        };
        IRevisionSystem system = model.Rebind(
            new Community(community.Alternatives, data, []),
            new ChoiceRestrictions(scenario.FullAttention, removed)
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
        return process;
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

    private Network ChangedNetwork()
    {
        if (scenario.Without is not null && !model.Behaviour.HasChannels)
            throw Edits.Error("this model has no channels to switch off.", "Use peer_effects = false, or full_attention = true.");
        Network? replacement = scenario.Edges is { } table
            ? EdgeList.Read(table.Called("edges"), community.Agents, model.Data.Undirected, query.Warnings)
            : null;
        Network network = new LinkEdits(replacement, scenario.AddLinks, scenario.CutLinks).Apply(
            community.Network,
            community.Agents.Labels,
            "agent",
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
        return new Network(
            network.Agents,
            network
                .Edges.Select(edge => edge with { Channels = edge.Channels & kept })
                .Where(edge => edge.Channels != Channels.None)
        );
    }

    private Table ChangedAgents()
    {
        Table table = community.Agents.Table ?? community.Agents.ToTable();
        string[] alsoRead = model.Behaviour.FavouriteOf(0) is null ? ["initial"] : ["initial", "ranking"];
        return ColumnEdits.Apply(table, scenario.Set, Edits, [table.Find("agent") is null ? "id" : "agent"], alsoRead);
    }

    private int AgentOf(string name) => Edits.Find(community.Agents.Labels, name, "agent");

    private int AlternativeOf(string name) => Edits.Find(community.Alternatives, name, "alternative");
}
