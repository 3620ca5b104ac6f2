using Heed.Data;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;

namespace Heed.Tests.Peers;

/// <summary>
/// A small random study with many ties in time, and its log-likelihood straight from the definitions: every quantity is
/// recomputed from the raw log at every moment. It shares no code with the library.
/// </summary>
internal sealed class LiteralPeers
{
    public static readonly string[] Alternatives = ["none", "a", "b", "c"];

    private static readonly string[] ChannelNames = ["attention", "preference", "both"];

    private const int Agents = 5;
    private const double Start = 2,
        End = 17;

    private readonly Observed observed;
    private readonly string variant;
    private readonly List<(double Time, int Agent, int Choice)> log = [];
    private readonly List<(int Agent, int Peer, string Channel)> edges = [];
    private readonly int[] initial;
    private readonly int[][] rankings;
    private readonly double[] income;
    private readonly Dictionary<string, double> values;

    public LiteralPeers(Observed observed, string variant, int seed)
    {
        (this.observed, this.variant) = (observed, variant);
        var random = new RandomStream(seed, "literal");
        IEnumerable<int> agents = Enumerable.Range(0, Agents);
        initial = [.. agents.Select(_ => random.Below(4))];
        income = [.. agents.Select(_ => random.Normal())];
        rankings = [.. agents.Select(_ => Enumerable.Range(0, 3).OrderBy(_ => random.Uniform()).ToArray())];
        edges.AddRange(
            from agent in agents.Skip(1)
            from peer in agents
            where agent != peer && random.Uniform() < 0.7
            select (agent, peer, ChannelNames[random.Below(3)])
        );
        int[] state = [.. initial];
        foreach (double time in Enumerable.Range(0, 90).Select(_ => random.Below(80) / 4.0).Order())
        {
            (int agent, int choice) = (random.Below(Agents), random.Below(4));
            if (!(observed == Observed.Changes && choice == state[agent]) && !(observed == Observed.NonDefault && choice == 0))
                log.Add((time, agent, state[agent] = choice));
        }
        values = Model
            .Bind(Data)
            .ParameterNames.ToDictionary(
                name => name,
                name =>
                    name.StartsWith("attention.table", StringComparison.Ordinal)
                        ? random.Uniform(0.1, 0.9)
                        : random.Uniform(-0.8, 0.8)
            );
    }

    public IReadOnlyDictionary<string, double> Values => values;

    public PeersModel Model =>
        new(Alternatives)
        {
            Attention = variant is "tables" or "plain"
                ? null
                : "alternative + income:peers + current + latest + recent(1.5) + recent(0.25)"
                    + (variant == "past" ? " + chose(2) + ever_chosen + peers_last(3) + own" : ""),
            AttentionTable = variant == "tables" ? [0.5, 0.5] : null,
            Utility = variant is "tables" or "ranking"
                ? null
                : "0 + agent + peer_share + current + latest + log1p(recent(3))"
                    + (variant == "past" ? " + own_last(4) + sqrt(times_chosen) + peers_last(2)" : ""),
            UtilityTable = variant == "tables" ? [0, 0, 0] : null,
            Rule = variant == "ranking" ? ChoiceRule.Ranking : ChoiceRule.Logit,
            DefaultLast = variant == "last",
            Clock = observed == Observed.NonDefault ? null : "income",
            ClockRate = observed == Observed.NonDefault ? 1.3 : null,
        };

    public RevisionData Data
    {
        get
        {
            // Rows are shuffled, but for one agent's rows at one time.
            var rows = log.OrderByDescending(row => row.Agent).ThenByDescending(row => row.Time).ToArray();
            return new RevisionData
            {
                Events = new Table()
                    .With("time", rows.Select(row => row.Time))
                    .With("agent", rows.Select(row => row.Agent))
                    .With("choice", rows.Select(row => Alternatives[row.Choice])),
                Edges = new Table()
                    .With("agent", edges.Select(edge => edge.Agent))
                    .With("peer", edges.Select(edge => edge.Peer))
                    .With("channel", edges.Select(edge => edge.Channel)),
                Agents = new Table()
                    .With("id", Enumerable.Range(0, Agents).Reverse())
                    .With("income", income.Reverse())
                    .With("initial", initial.Reverse().Select(choice => Alternatives[choice]))
                    .With(
                        "ranking",
                        rankings.Reverse().Select(order => string.Join('>', order.Select(option => Alternatives[option + 1])))
                    ),
                Observed = observed,
                Start = Start,
                End = End,
            };
        }
    }

    /// <summary>The probability of each event in the window, with its agent.</summary>
    public IEnumerable<(int Agent, double Probability)> EventProbabilities() =>
        from entry in log.Index()
        let row = entry.Item
        where row.Time is >= Start and <= End
        select (row.Agent, Probabilities(row.Agent, ChoicesOf(row.Agent, log.Take(entry.Index)), row.Time)[row.Choice]);

    public double LogLikelihood()
    {
        double sum = EventProbabilities().Sum(entry => Math.Log(Rate(entry.Agent) * entry.Probability));

        // Times and spans are multiples of a quarter, so nothing changes within one.
        for (double time = Start + 0.125; time < End; time += 0.25)
        {
            for (int agent = 0; agent < Agents; agent++)
            {
                int own = ChoiceBefore(agent, time);
                double[] chances = Probabilities(agent, ChoicesOf(agent, log.Where(row => row.Time < time)), time);
                sum -=
                    0.25
                    * Rate(agent)
                    * (
                        1
                        - observed switch
                        {
                            Observed.Changes => chances[own],
                            Observed.NonDefault => chances[0],
                            _ => 0,
                        }
                    );
            }
        }
        return sum;
    }

    private double Rate(int agent) =>
        observed == Observed.NonDefault ? 1.3 : Math.Exp(values["clock.Intercept"] + values["clock.income"] * income[agent]);

    private int ChoiceBefore(int agent, double time) =>
        log.Where(row => row.Agent == agent && row.Time < time).Select(row => row.Choice).LastOrDefault(initial[agent]);

    // The latest first.
    private int[] ChoicesOf(int agent, IEnumerable<(double Time, int Agent, int Choice)> rows) =>
        [.. rows.Where(row => row.Agent == agent).Select(row => row.Choice).Reverse(), initial[agent]];

    private double[] Probabilities(int agent, int[] past, double time)
    {
        int own = past[0];
        int Last(int[] peers, int v, int length) =>
            peers.Sum(peer => ChoicesOf(peer, log.Where(row => row.Time < time)).Take(length).Count(choice => choice == v));
        double lastTime = log.Select(row => row.Time).LastOrDefault(earlier => earlier < time, -1);
        int[] Peers(string channel) =>
            [
                .. edges
                    .Where(edge => edge.Agent == agent && (edge.Channel == channel || edge.Channel == "both"))
                    .Select(edge => edge.Peer),
            ];
        int On(int[] peers, int v) => peers.Count(peer => ChoiceBefore(peer, time) == v);
        int Recent(int[] peers, int v, double span) =>
            log.Count(row => peers.Contains(row.Agent) && row.Choice == v && row.Time >= time - span && row.Time < time);
        int Latest(int[] peers, int v) =>
            log.Any(row => peers.Contains(row.Agent) && row.Choice == v && row.Time == lastTime) ? 1 : 0;
        (int[] heard, int[] liked) = (Peers("attention"), Peers("preference"));

        double Attention(int v) =>
            variant switch
            {
                "plain" => 1,
                "tables" => values[$"attention.table[{Math.Min(1, On(heard, v))}]"],
                _ => Literal.Logistic(
                    values["attention.Intercept"]
                        + values.GetValueOrDefault($"attention.alternative[{Alternatives[v]}]")
                        + values["attention.income:peers"] * income[agent] * On(heard, v)
                        + (v == own ? values["attention.current"] : 0)
                        + values["attention.latest"] * Latest(heard, v)
                        + values["attention.recent(1.5)"] * Recent(heard, v, 1.5)
                        + values["attention.recent(0.25)"] * Recent(heard, v, 0.25)
                        + values.GetValueOrDefault("attention.chose(2)") * (past.Length > 1 && past[1] == v ? 1 : 0)
                        + values.GetValueOrDefault("attention.ever_chosen") * (past.Contains(v) ? 1 : 0)
                        + values.GetValueOrDefault("attention.peers_last(3)") * Last(heard, v, 3)
                        + values.GetValueOrDefault($"attention.own[{Alternatives[own]}]")
                ),
            };
        double Utility(int v) =>
            variant == "tables"
                ? values[$"utility.table[{Math.Min(2, On(liked, v))}]"]
                : values[$"utility.agent[{agent}]"]
                    + values["utility.peer_share"] * On(liked, v) / Math.Max(1, liked.Length)
                    + (v == own ? values["utility.current"] : 0)
                    + values["utility.latest"] * Latest(liked, v)
                    + values["utility.log1p(recent(3))"] * Math.Log(1 + Recent(liked, v, 3))
                    + values.GetValueOrDefault("utility.own_last(4)") * past.Take(4).Count(choice => choice == v)
                    + values.GetValueOrDefault("utility.sqrt(times_chosen)") * Math.Sqrt(past.Count(choice => choice == v))
                    + values.GetValueOrDefault("utility.peers_last(2)") * Last(liked, v, 2);

        double[] attention = [Attention(1), Attention(2), Attention(3)];
        return variant == "ranking"
            ? Literal.Ranking(attention, rankings[agent])
            : Literal.Logit(attention, [Utility(1), Utility(2), Utility(3)], variant != "last");
    }
}
