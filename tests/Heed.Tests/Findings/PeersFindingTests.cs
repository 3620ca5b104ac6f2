using Values = System.Collections.Generic.Dictionary<string, double>;

namespace Heed.Tests.Findings;

public sealed class PeersFindingTests : IDisposable
{
    private readonly Sandbox box = new();

    // More agents than a shortcut would visit, with a trait that alternates, and from 0 to 20 peers of either channel.
    [Fact]
    public void The_first_peer_is_a_mean_over_all_agents_each_with_her_own_degree()
    {
        const int Agents = 480;
        static int Degree(int agent) => agent % 7 == 0 ? 0 : agent % 5 == 0 ? 20 : 1 + agent % 4;
        static string Channel(int agent, int k) => (agent + k) % 3 == 0 ? "preference" : "attention";
        int[] agents = [.. Enumerable.Range(0, Agents)];
        box.WriteRows("agents.csv", "agent,keen", agents.Select(agent => $"p{agent},{agent % 2}"));
        box.WriteRows(
            "edges.csv",
            "agent,peer,channel",
            agents.SelectMany(a => Enumerable.Range(1, Degree(a)).Select(k => $"p{a},p{(a + 11 * k) % Agents},{Channel(a, k)}"))
        );
        Printed fit = box.SimulateAndFit(
            """
            model = "peers"
            alternatives = ["none", "a", "b"]
            data = { agents = "agents.csv", edges = "edges.csv" }
            simulate = { duration = 40 }
            attention = { formula = "1 + peer_share + keen" }
            utility = { formula = "0 + alternative + peers" }
            clock = { rate = 1 }
            [parameters]
            "attention.Intercept" = -1.5
            "attention.peer_share" = 2.0
            "attention.keen" = 1.5
            "utility.alternative[a]" = 0.5
            "utility.alternative[b]" = -0.3
            "utility.peers" = 0.6
            """
        );

        int Peers(int agent, string channel) => Enumerable.Range(1, Degree(agent)).Count(k => Channel(agent, k) == channel);
        double Mean(Values p, string channel, int peers, bool chosen) =>
            agents
                .Where(agent => Peers(agent, channel) > 0)
                .SelectMany(agent => Enumerable.Range(0, 2).Select(target =>
                {
                    double[] index = [.. Enumerable.Repeat(p["attention.Intercept"] + p["attention.keen"] * (agent % 2), 2)];
                    double[] utility = [p["utility.alternative[a]"], p["utility.alternative[b]"]];
                    if (channel == "attention")
                        index[target] += p["attention.peer_share"] * peers / Peers(agent, channel);
                    else
                        utility[target] += p["utility.peers"] * peers;
                    double[] attention = Array.ConvertAll(index, Literal.Logistic);
                    return chosen ? Literal.Logit(attention, utility, hasOutside: true)[target + 1] : attention[target];
                }))
                .Average();
        double[] FromTo(string channel, bool chosen) =>
            [100 * Mean(fit.Estimates, channel, 0, chosen), 100 * Mean(fit.Estimates, channel, 1, chosen)];
        double[] Gain(string channel, bool chosen) => fit.Percent(p => Mean(p, channel, 1, chosen) - Mean(p, channel, 0, chosen));
        int Count(string channel) => agents.Count(agent => Peers(agent, channel) > 0);

        Printed.AssertNumbers(
            fit.Finding("first peer who sways attention"),
            [
                .. FromTo("attention", chosen: false),
                .. FromTo("attention", chosen: true),
                .. Gain("attention", chosen: false),
                .. Gain("attention", chosen: true),
                Count("attention"),
            ]
        );
        Printed.AssertNumbers(
            fit.Finding("first peer who sways preference"),
            [.. FromTo("preference", chosen: true), .. Gain("preference", chosen: true), Count("preference")]
        );
        Printed.AssertNumbers(
            fit.Finding("multiplies the odds"),
            [
                fit.Estimates["utility.peers"],
                (double)fit.Parameter("utility.peers")["std_error"]!,
                0.001,
                .. fit.Delta(p => p["utility.peers"], Math.Exp),
            ]
        );
    }

    public void Dispose() => box.Dispose();
}
