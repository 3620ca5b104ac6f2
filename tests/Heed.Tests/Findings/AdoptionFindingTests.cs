using Values = System.Collections.Generic.Dictionary<string, double>;

namespace Heed.Tests.Findings;

public sealed class AdoptionFindingTests : IDisposable
{
    private readonly Sandbox box = new();

    [Fact]
    public void The_effects_of_peers_are_means_over_all_who_have_peers_each_with_her_own_degree()
    {
        const int People = 700;
        static int Degree(int person) => person % 6 == 5 ? 0 : person % 10 == 0 ? 15 : 1 + person % 3;
        int[] people = [.. Enumerable.Range(0, People)];
        box.WriteRows("agents.csv", "agent,keen", people.Select(person => $"p{person},{person % 2}"));
        box.WriteRows(
            "edges.csv",
            "agent,peer",
            people.SelectMany(a => Enumerable.Range(1, Degree(a)).Select(k => $"p{a},p{(a + 17 * k) % People}"))
        );
        Printed fit = box.SimulateAndFit(
            """
            model = "adoption"
            timing = "exact"
            horizon = 2
            data = { agents = "agents.csv", edges = "edges.csv" }
            rate = { formula = "keen + peer_share" }
            parameters = { "rate.Intercept" = -2.0, "rate.keen" = 1.0, "rate.peer_share" = 1.0 }
            """
        );

        double Chance(Values p, Func<int, double> share) =>
            people
                .Where(person => Degree(person) > 0)
                .Select(person => p["rate.Intercept"] + p["rate.keen"] * (person % 2) + p["rate.peer_share"] * share(person))
                .Average(index => 1 - Math.Exp(-2 * Math.Exp(index)));
        Printed.AssertNumbers(
            fit.Finding("If no peer ever adopts"),
            [
                .. fit.Percent(p => Chance(p, _ => 0)),
                2,
                .. fit.Percent(p => Chance(p, person => 1.0 / Degree(person)) - Chance(p, _ => 0)),
                .. fit.Percent(p => Chance(p, _ => 1) - Chance(p, _ => 0)),
            ]
        );
    }

    public void Dispose() => box.Dispose();
}
