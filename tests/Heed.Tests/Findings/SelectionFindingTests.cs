using Values = System.Collections.Generic.Dictionary<string, double>;

namespace Heed.Tests.Findings;

public sealed class SelectionFindingTests : IDisposable
{
    private const string WithoutLikeness = """
        model = "selection"
        alternatives = ["left", "right"]
        simulate = { agents = 20, duration = 20, network = { peers = 4 } }
        selection = { formula = "1 + same" }
        utility = { formula = "0 + alternative + peer_share" }
        [parameters]
        "selection.Intercept" = 0.5
        "selection.same" = 0.0
        "utility.alternative[right]" = 0.0
        "utility.peer_share" = 1.5
        "clock.Intercept" = 0.0
        """;

    private readonly Sandbox box = new();

    [Fact]
    public void Attention_and_sway_are_means_over_all_agents_who_have_peers()
    {
        const int Agents = 300;
        static int Degree(int agent) => agent % 9 == 8 ? 0 : 1 + agent % 6;
        static double Age(int agent) => agent % 2 * 2 - 1 + agent % 9 / 4.0;
        int[] agents = [.. Enumerable.Range(0, Agents)];
        box.WriteRows("agents.csv", "agent,age", agents.Select(agent => FormattableString.Invariant($"p{agent},{Age(agent)}")));
        box.WriteRows(
            "edges.csv",
            "agent,peer",
            agents.SelectMany(a => Enumerable.Range(1, Degree(a)).Select(k => $"p{a},p{(a + 13 * k) % Agents}"))
        );
        Printed fit = box.SimulateAndFit(
            """
            model = "selection"
            alternatives = ["left", "right"]
            data = { agents = "agents.csv", edges = "edges.csv" }
            simulate = { duration = 60 }
            selection = { formula = "1 + same + age" }
            utility = { formula = "0 + alternative + peer_share + age:peer_share" }
            clock = { rate = 1 }
            [parameters]
            "selection.Intercept" = -1.0
            "selection.same" = 1.2
            "selection.age" = 0.4
            "utility.alternative[right]" = 0.3
            "utility.peer_share" = 2.0
            "utility.age:peer_share" = 0.3
            """
        );

        double[] ages = [.. agents.Where(agent => Degree(agent) > 0).Select(Age)];
        double Attends(Values p, int same) =>
            ages.Average(age =>
                Literal.Logistic(p["selection.Intercept"] + same * p["selection.same"] + age * p["selection.age"])
            );
        Printed.AssertNumbers(
            fit.Finding("attends to a peer on her own choice"),
            [
                100 * Attends(fit.Estimates, 1),
                100 * Attends(fit.Estimates, 0),
                .. fit.Percent(p => Attends(p, 1) - Attends(p, 0)),
            ]
        );

        double Switches(Values p, double share) =>
            ages.Average(age =>
            {
                double sway = share * (p["utility.peer_share"] + age * p["utility.age:peer_share"]);
                return (
                        Literal.Logistic(sway + p["utility.alternative[right]"])
                        + Literal.Logistic(sway - p["utility.alternative[right]"])
                    ) / 2;
            });
        Printed.AssertNumbers(
            fit.Finding("switches to a given alternative"),
            [
                100 * Switches(fit.Estimates, 1),
                100 * Switches(fit.Estimates, 0),
                .. fit.Percent(p => Switches(p, 1) - Switches(p, 0)),
            ]
        );
    }

    // In small samples many of these fits end on a boundary.
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(6)]
    public void Like_minded_listening_is_not_announced_where_there_is_none(int seed)
    {
        Printed fit = box.SimulateAndFit(WithoutLikeness, seed);
        Assert.Matches("not distinguishable from zero|do not determine", fit.Finding("attends to a peer"));
        Assert.DoesNotContain(fit.Findings, finding => finding.Contains("own choice is always", StringComparison.Ordinal));
    }

    [Fact]
    public void A_boundary_whose_bound_includes_zero_gets_its_likelihood_ratio()
    {
        Printed fit = box.SimulateAndFit(WithoutLikeness, seed: 3);
        double Ratio(string name)
        {
            box.Write("sim/held.toml", $"{box.Read("sim/model.toml")}\n[fixed]\n\"{name}\" = 0");
            return 2 * (fit.LogLikelihood - box.Print("fit", "sim/held.toml").LogLikelihood);
        }
        Expect.Close(0.43, Ratio("selection.same"), 0, 0.005);
        Assert.Contains("not distinguishable from zero (likelihood ratio 0.43, p = 0.51)", fit.Finding("goes to +infinity"));

        // From the estimates alone, a climb with the intercept at 0 stops on a lower maximum, and would reject.
        Assert.InRange(Ratio("selection.Intercept"), 0, 1);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Contains("lopsided", StringComparison.Ordinal));
    }

    public void Dispose() => box.Dispose();
}
