using Heed.Numerics;

namespace Heed.Tests.Changes;

/// <summary>An event of a log.</summary>
internal readonly record struct Logged(int Time, int Agent, int Choice);

/// <summary>A peers or a selection model that reads all of a <see cref="GridWorld"/>, written out from its definition.</summary>
/// <param name="World">The world.</param>
/// <param name="Kind">
/// "peers"; "history" (peers, with recent and latest); "past" (with her own and her peers' last choices too); "selection"; or
/// "layers" (selection, by layer).
/// </param>
internal sealed record GridModel(GridWorld World, string Kind)
{
    private bool IsPeers => Kind is "peers" or "history" or "past";

    public string HistoryTerms =>
        Kind switch
        {
            "history" => " + latest + recent(2)",
            "past" => " + latest + recent(2) + peers_last(2) + chose(2) + times_chosen",
            _ => "",
        };

    public Dictionary<string, double> Truth { get; init; } = TruthOf(Kind);

    public void Write(Sandbox sandbox, string data, string more = "")
    {
        string sections = IsPeers
            ? $"""
                [attention]
                formula = "peers + peers('kin') + offer + period{HistoryTerms}"
                [utility]
                formula = "income + price + peer_share + peer_share('work') + elapsed"
                """
            : $"""
                [selection]
                formula = "same + season + price"
                [utility]
                formula = "income + offer + period + peer_share{(Kind == "layers" ? " + peer_share('kin')" : "")}"
                """;
        World.Write(
            sandbox,
            IsPeers ? "peers" : "selection",
            data,
            $"{sections}\n[clock]\nformula = 'season + income + elapsed'\n{more}",
            Truth
        );
    }

    public double Rate(int agent, double time) =>
        Math.Exp(
            Truth["clock.Intercept"]
                + Truth["clock.season"] * World.Season(time)
                + Truth["clock.income"] * World.Income(agent, time)
                + Truth["clock.elapsed"] * GridWorld.Elapsed(time)
        );

    /// <summary>An agent's choice probabilities, given everyone's choices and the events before the time.</summary>
    public double[] Chances(int agent, int[] choices, double time, Logged[] past)
    {
        bool IsOpen(int alternative) => World.IsOpen(agent, choices[agent], alternative, time);
        if (!IsPeers)
            return Selected(agent, choices, time, IsOpen);
        double Sum(Func<int, double> of, string? layer, string channel) =>
            World.Everyone.Sum(peer => World.Weight(agent, peer, time, layer, channel) * of(peer));
        double Count(int v, string? layer, string channel) => Sum(peer => choices[peer] == v ? 1 : 0, layer, channel);
        double Share(int v, string? layer) => Count(v, layer, "preference") / Math.Max(1e-300, Sum(_ => 1, layer, "preference"));
        double Seen(int v, double since) =>
            Sum(peer => past.Count(e => e.Agent == peer && e.Choice == v && e.Time >= since), null, "attention");
        IEnumerable<int> Latest(int who) => past.Where(e => e.Agent == who).Select(e => e.Choice).Reverse();
        double OfPast(int v) =>
            Truth["attention.peers_last(2)"] * Sum(peer => Latest(peer).Take(2).Count(choice => choice == v), null, "attention")
            + Truth["attention.chose(2)"] * (Latest(agent).ElementAtOrDefault(1) == v ? 1 : 0)
            + Truth["attention.times_chosen"] * Latest(agent).Count(choice => choice == v);
        double Attention(int v) =>
            Literal.Logistic(
                Truth["attention.Intercept"]
                    + Truth["attention.peers"] * Count(v, null, "attention")
                    + Truth["attention.peers('kin')"] * Count(v, "kin", "attention")
                    + Truth["attention.offer"] * World.Offer(agent, v, time)
                    + Truth.GetValueOrDefault($"attention.period[{GridWorld.Period(time)}]")
                    + Truth.GetValueOrDefault("attention.recent(2)") * Seen(v, time - 2)
                    + Truth.GetValueOrDefault("attention.latest") * (past.Length > 0 && Seen(v, past[^1].Time) > 0 ? 1 : 0)
                    + (Kind == "past" ? OfPast(v) : 0)
            );
        double Utility(int v) =>
            Truth["utility.Intercept"]
            + Truth["utility.income"] * World.Income(agent, time)
            + Truth["utility.price"] * World.Price(v, time)
            + Truth["utility.peer_share"] * Share(v, null)
            + Truth["utility.peer_share('work')"] * Share(v, "work")
            + Truth["utility.elapsed"] * GridWorld.Elapsed(time);
        double[] chances = Literal.Logit(
            [IsOpen(1) ? Attention(1) : 0, IsOpen(2) ? Attention(2) : 0],
            [Utility(1), Utility(2)],
            IsOpen(0)
        );
        if (!IsOpen(0))
            (chances[choices[agent]], chances[0]) = (chances[choices[agent]] + chances[0], 0);
        return chances;
    }

    /// <summary>Carries a distribution over everyone's joint choices through one unit of time.</summary>
    public double[] Advance(double[] distribution, int start, int steps = 8)
    {
        int[][] states = States();
        var moves = (
            from state in Enumerable.Range(0, states.Length)
            from agent in World.Everyone
            where World.IsPresent(agent, start + 0.5)
            from pick in Chances(agent, states[state], start + 0.5, []).Index()
            let target = state + (pick.Index - states[state][agent]) * (int)Math.Pow(3, agent)
            select (state, target, rate: Rate(agent, start + 0.5) * pick.Item)
        ).ToArray();
        for (int step = 0; step < steps; step++)
        {
            double[] term = distribution;
            for (int k = 1; k < 20; k++)
            {
                var next = new double[term.Length];
                foreach ((int state, int target, double rate) in moves)
                {
                    next[target] += term[state] * rate / steps / k;
                    next[state] -= term[state] * rate / steps / k;
                }
                distribution = Dense.Step(distribution, 1, term = next);
            }
        }
        return distribution;
    }

    public int[][] States() =>
        [
            .. Enumerable
                .Range(0, (int)Math.Pow(3, World.Agents))
                .Select(state => World.Everyone.Select(agent => state / (int)Math.Pow(3, agent) % 3).ToArray()),
        ];

    private static Dictionary<string, double> TruthOf(string kind)
    {
        string[] names = (
            "utility.Intercept utility.income utility.peer_share clock.Intercept clock.season clock.income clock.elapsed "
            + (
                kind is "peers" or "history" or "past"
                    ? "attention.Intercept attention.peers attention.peers('kin') attention.offer attention.period[2] "
                        + "attention.period[3] utility.price utility.peer_share('work') utility.elapsed"
                    : "selection.Intercept selection.same selection.season selection.price utility.offer utility.period[2] "
                        + "utility.period[3]"
            )
            + (kind is "history" or "past" ? " attention.latest attention.recent(2)" : "")
            + (kind == "past" ? " attention.peers_last(2) attention.chose(2) attention.times_chosen" : "")
            + (kind == "layers" ? " utility.peer_share('kin')" : "")
        ).Split(' ');
        double Value(string name, int index) =>
            name.EndsWith("elapsed", StringComparison.Ordinal) ? -0.06
            : name == "clock.Intercept" ? -0.8
            : name.Contains("peer", StringComparison.Ordinal) ? 0.9 - 0.03 * index
            : Math.Round(0.5 * Math.Cos(2 + 5 * index), 2);
        return names.Index().ToDictionary(entry => entry.Item, entry => Value(entry.Item, entry.Index));
    }

    // A sum over every set of peers that she may attend to.
    private double[] Selected(int agent, int[] choices, double time, Func<int, bool> isOpen)
    {
        int[] peers = [.. World.Everyone.Where(peer => World.Weight(agent, peer, time) > 0)];
        double Attends(int peer) =>
            Literal.Logistic(
                Truth["selection.Intercept"]
                    + Truth["selection.same"] * (choices[peer] == choices[agent] ? 1 : 0)
                    + Truth["selection.season"] * World.Season(time)
                    + Truth["selection.price"] * World.Price(choices[peer], time)
            );
        var total = new double[3];
        for (int set = 0; set < 1 << peers.Length; set++)
        {
            int[] heard = [.. peers.Where((_, k) => (set >> k & 1) == 1)],
                kin = [.. heard.Where(peer => World.Weight(agent, peer, time, "kin") > 0)];
            double Share(int[] among, int v) => among.Count(peer => choices[peer] == v) / Math.Max(1.0, among.Length);
            double Own(int v) =>
                Truth["utility.Intercept"]
                + Truth["utility.income"] * World.Income(agent, time)
                + Truth["utility.offer"] * World.Offer(agent, v, time)
                + Truth.GetValueOrDefault($"utility.period[{GridWorld.Period(time)}]");
            double Utility(int v) =>
                (v == 0 ? 0 : Own(v))
                + Truth["utility.peer_share"] * Share(heard, v)
                + Truth.GetValueOrDefault("utility.peer_share('kin')") * Share(kin, v);
            double[] weights = [.. Enumerable.Range(0, 3).Select(v => isOpen(v) ? Math.Exp(Utility(v)) : 0)];
            double chance = peers.Aggregate(1.0, (product, peer) =>
                product * (heard.Contains(peer) ? Attends(peer) : 1 - Attends(peer))
            );
            Dense.AddScaled(total, chance / weights.Sum(), weights);
        }
        return total;
    }
}
