using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>Turns a scenario into a process: the same model and parameters, bound to changed data.</summary>
internal sealed class ScenarioBuilder(LongRunQuery query, RevisionScenario scenario)
{
    private const string Key = "scenario";

    private readonly LongRunModel model = query.Model;
    private readonly Community community = query.Community;

    public ScenarioEdits Edits { get; } = new(scenario.Name, query.Problem.Description, query.Warnings);

    public Process Build()
    {
        int[] removed = [.. scenario.Remove.Select(AlternativeOf).Distinct()];
        if (removed.Contains(0))
            throw Error(
                $"The default {Words.Quote(community.Alternatives[0])} cannot be removed.",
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
                throw Error(
                    $"Agent {Words.Quote(name)} is held on {Words.Quote(alternative)}, which is removed.",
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
            throw Error("This model has no channels to switch off.", "Use peer_effects = false, or full_attention = true.");
        Network network = scenario.Edges is { } table
            ? EdgeList.Read(table.Called("edges"), community.Agents, model.Data.Undirected, query.Warnings)
            : community.Network;
        foreach (
            (string agent, string peer) in scenario.CutLinks.Where(link =>
                network.Between(AgentOf(link.Agent), AgentOf(link.Peer)) == Channels.None
            )
        )
            throw Error(
                $"There is no link to cut from {Words.Quote(agent)} to her peer {Words.Quote(peer)}.",
                "Write the agent first, then the peer who influences her."
            );
        HashSet<(int, int)> cut = [.. Links(scenario.CutLinks).Select(edge => (edge.Agent, edge.Peer))];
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
                .Edges.Where(edge => !cut.Contains((edge.Agent, edge.Peer)))
                .Concat(Links(scenario.AddLinks))
                .Select(edge => edge with { Channels = edge.Channels & kept })
                .Where(edge => edge.Channels != Channels.None)
        );
    }

    private IEnumerable<Edge> Links(IEnumerable<(string Agent, string Peer)> links)
    {
        foreach ((string agent, string peer) in links)
        {
            if (agent == peer)
                throw Error($"Agent {Words.Quote(agent)} cannot be her own peer.", "Name two agents.");
            yield return new Edge(AgentOf(agent), AgentOf(peer));
            if (model.Data.Undirected)
                yield return new Edge(AgentOf(peer), AgentOf(agent));
        }
    }

    // Every expression reads the original values, so the order of the keys does not matter.
    private Table ChangedAgents()
    {
        Table original = community.Agents.Table ?? community.Agents.ToTable(),
            changed = original;
        foreach ((string name, string value) in scenario.Set)
        {
            Column column = original.Find(name)
                ?? throw Error(
                    $"The agents have no column {Words.Quote(name)} to set.",
                    Words.Choose(name, original.ColumnNames)
                );
            if (ReferenceEquals(column, original.Require("agent", "id")))
                throw Error("The agents' identifiers cannot be set.", "Set another column.");
            bool isRanking = ReferenceEquals(column, original.Find("ranking")) && model.Behaviour.FavouriteOf(0) is not null;
            Edits.Sets(column, hasRole: isRanking || ReferenceEquals(column, original.Find("initial")));
            IEnumerable<int> rows = Enumerable.Range(0, column.Length);
            changed =
                rows.All(row => column.TryNumber(row, out _)) && !Labels.In(column).Contains(value)
                    ? changed.With(column.Name, Computed(value, original))
                    : changed.With(column.Name, rows.Select(_ => value));
        }
        return changed;
    }

    private double[] Computed(string expression, Table table)
    {
        var scope = new Scope(Key, query.Warnings);
        Covariates covariates = scope.AddTable(table);
        var design = new Design(new Formula($"0 + I({expression})", Key), scope);
        var variables = new double[scope.Slots];
        return
        [
            .. Enumerable
                .Range(0, table.RowCount)
                .Select(row =>
                {
                    covariates.Load(row, variables);
                    double value = design.Index(variables, [1]);
                    return double.IsFinite(value)
                        ? value
                        : throw design.NotFinite(variables, $"the scenario {Words.Quote(scenario.Name)}", row);
                }),
        ];
    }

    private int AgentOf(string name) => Find(community.Agents.Labels, name, "agent");

    private int AlternativeOf(string name) => Find(community.Alternatives, name, "alternative");

    private int Find(Labels labels, string name, string noun) =>
        labels.IndexOf(name) is var position and >= 0
            ? position
            : throw Error($"There is no {noun} {Words.Quote(name)}.", Words.Choose(name, labels));

    private InputException Error(string problem, string remedy) =>
        InputException.AtKey(Key, $"In the scenario {Words.Quote(scenario.Name)}: {problem}", remedy);
}
