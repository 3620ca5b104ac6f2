using Heed.Data;
using Heed.Formulas;

namespace Heed.Revisions;

/// <summary>
/// What an agent's history says of her lasting tastes, as covariates by agent and alternative (Mundlak 1978; Wooldridge 2005).
/// With her usual exposure in the formula, the effect of peers rests on how her own exposure changes.
/// </summary>
internal static class UsualExposure
{
    public const string Peers = "usual_peers";
    public const string Share = "usual_share";
    public const string FirstChoice = "first_choice";

    private const string Source = "the means of the log";

    private static readonly string[] Names = [Peers, Share, FirstChoice];

    /// <summary>Whether a formula reads a usual exposure.</summary>
    public static bool IsIn(string equation, string? formula) =>
        Formula.NamesIn((equation, formula)).Any(name => name is Peers or Share);

    /// <summary>Whether a table holds nothing but these variables.</summary>
    public static bool IsOwn(CovariateTable table) => table.Values.ColumnNames.All(Names.Contains);

    /// <summary>The variables that <see cref="AddTo"/> has put among some tables.</summary>
    public static string[] AddedTo(IEnumerable<Table> tables) =>
        [.. tables.Where(table => table.Origin.Name == Source).SelectMany(table => table.ColumnNames).Intersect(Names)];

    /// <summary>Those of the variables that a formula reads, and that no column of the data stands for.</summary>
    public static string[] Lacking(RevisionRules rules, RevisionData data) =>
        Array.FindAll(Names, name =>
            rules.FormulaNames.Contains(name)
            && data.Dynamics.Covariates.Append(data.Agents).All(table => table?.Find(name) is null)
        );

    /// <summary>The data with one more table of covariates, if any variable is lacking.</summary>
    public static RevisionData AddTo(RevisionRules rules, RevisionData data, bool hasNewAgents = false)
    {
        string[] names = Lacking(rules, data);
        if (names.Length == 0)
            return data;
        if (data.Events is null || hasNewAgents)
            throw InputException.AtKey(
                data.Snapshots is null ? "data.events" : "data.snapshots",
                $"{Words.Quote(names[0])} is computed from a log of the agents' choices, and "
                    + (data.Snapshots is null ? "there is none of these agents." : "snapshots are none."),
                "Remove it from the formula, or give it as a column of [data] covariates."
            );
        var community = new Community(rules, data, []);
        var log = new EventLog(data.Events, data, community);
        int view = community.Timeline.Spells.ViewOf(ChannelOf(rules, community.Network));
        Echo? echo = names is [FirstChoice] ? null : new Echo(community, log, view, isByShare: !names.Contains(Peers));
        int first = rules.DefaultHasPeers ? 0 : 1;
        var rows = (
            from agent in Enumerable.Range(0, community.Agents.Count)
            let window = community.Timeline.Presence.Within(agent, log.Window)
            let peers = MeanPeers(community, log, agent, window, view, echo)
            let began = log.ChoiceBefore(agent, window.Start)
            from v in Enumerable.Range(first, peers.Length - first)
            let count = peers[v] - (rules.DefaultHasPeers ? peers[0] : 0)
            select (
                Agent: agent,
                Alternative: v,
                Values: (double[])[count, count == 0 ? 0 : count / peers.Sum(), began == v ? 1 : 0]
            )
        ).ToArray();
        Table table = new Table()
            .With("agent", rows.Select(row => community.Agents.Labels[row.Agent]))
            .With("alternative", rows.Select(row => community.Alternatives[row.Alternative]));
        foreach (string name in names)
            table = table.With(name, rows.Select(row => row.Values[Array.IndexOf(Names, name)]));
        return data with { Dynamics = data.Dynamics with { Covariates = [.. data.Dynamics.Covariates, table.Called(Source)] } };
    }

    private static Channels ChannelOf(RevisionRules rules, Network network) =>
        rules.UsualThrough == Channels.Both && network.Edges.Any(edge => edge.Channels != Channels.Both)
            ? throw InputException.AtKey(
                "utility.formula",
                "Both equations read an agent's usual exposure, but they have different peers.",
                "Keep it in one of them, or give it as columns of [data] covariates."
            )
        : rules.UsualThrough == Channels.None ? Channels.Both
        : rules.UsualThrough;

    /// <summary>The weight of her peers on each alternative, averaged over her time in the window, less her own echo.</summary>
    private static double[] MeanPeers(Community community, EventLog log, int agent, Window window, int view, Echo? echo)
    {
        var peers = new double[community.Alternatives.Count];
        void AddTimeOf(int chooser, double since, double end, double weight)
        {
            int choice = community.Initial[chooser];
            foreach (int position in log.Of(chooser))
            {
                double until = Math.Min(end, log.Events[position].Time);
                if (until > since)
                    (peers[choice], since) = (peers[choice] + weight * (until - since), until);
                choice = log.Events[position].Choice;
            }
            peers[choice] += weight * Math.Max(0, end - since);
        }

        if (window.Length <= 0)
            return peers;
        foreach (LinkSpell spell in community.Timeline.Spells.Of(agent))
        {
            double weight = community.Timeline.Spells.Weight(spell.Kind, view) / window.Length;
            AddTimeOf(spell.Peer, Math.Max(spell.Start, window.Start), Math.Min(spell.End, window.End), weight);
        }
        // Those who followed her would have stayed on the default with her.
        double followers = echo?.Of(agent) ?? 0;
        AddTimeOf(agent, window.Start, window.End, -followers / window.Length);
        peers[0] += followers;
        return peers;
    }
}
