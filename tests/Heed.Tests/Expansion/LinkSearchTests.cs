using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Numerics;

namespace Heed.Tests.Expansion;

public class LinkSearchTests
{
    private static readonly FitOptions OneStart = new() { Starts = 1, Start = SimulatedChains.Truth };

    [Theory]
    [InlineData(OpeningClock.Independent, 0, false)]
    [InlineData(OpeningClock.Shared, 0, false)]
    [InlineData(OpeningClock.Shared, 1.5, true)]
    public void Screening_takes_the_same_steps_as_refitting_every_move(OpeningClock clock, double penalty, bool addBack)
    {
        ExpansionModel model = SimulatedChains.Model with { Clock = clock, Nearest = 4, Penalty = penalty, AddBack = addBack };
        ExpansionProblem problem = model.Bind(SimulatedChains.Draw(model, 14, 500, linkShare: 0.5));
        IReadOnlyList<int> Steps(bool screens)
        {
            var builder = new MarketSpells(problem.System with { Network = problem.Candidates });
            var search = new LinkSearch(builder, model, problem.Parameters, new Workers()) { Screens = screens };
            search.Run(ParameterSettings.Complete(problem.Parameters, SimulatedChains.Truth));
            return search.Steps;
        }

        IReadOnlyList<int> literal = Steps(screens: false);
        Assert.InRange(literal.Count, 15, 80);
        Assert.Equal(literal, Steps(screens: true));
    }

    [Fact]
    public void Evidence_is_the_difference_between_two_whole_fits_and_no_move_is_left_that_helps()
    {
        ExpansionModel model = SimulatedChains.Model with { Search = true, Penalty = 1, AddBack = true };
        ExpansionData data = SimulatedChains.Draw(model, 12, 700, linkShare: 0.6);
        FitResult fit = model.Bind(data).Fit(OneStart);
        (string, string)[] kept = Pairs(fit.Tables["links"]),
            dropped = Pairs(fit.Tables["dropped_links"]);
        Assert.Equal(36, kept.Length + dropped.Length);
        Assert.All(fit.Tables["links"].Numbers("evidence"), evidence => Assert.True(evidence > 1 - 1e-3));
        Assert.All(fit.Tables["dropped_links"].Numbers("evidence"), evidence => Assert.True(evidence < 1 + 1e-3));
        Assert.Contains(fit.Warnings, warning => warning.Contains("take the network as given", StringComparison.Ordinal));

        double Best((string Market, string Neighbor)[] links)
        {
            Table neighbors = new Table()
                .With("market", links.Select(link => link.Market))
                .With("neighbor", links.Select(link => link.Neighbor));
            return (SimulatedChains.Model with { Nearest = 0 })
                .Bind(data with { Neighbors = neighbors })
                .Fit(OneStart)
                .LogLikelihood;
        }
        Expect.Close(Best(kept), fit.LogLikelihood, 0, 1e-5);
        Expect.Close(fit.LogLikelihood - Best(kept[1..]), fit.Tables["links"].Numbers("evidence")[0], 0, 1e-4);
        Expect.Close(
            Best([.. kept, dropped[^1]]) - fit.LogLikelihood,
            fit.Tables["dropped_links"].Numbers("evidence")[^1],
            0,
            1e-4
        );
        Expect.Close(fit.LogLikelihood, model.Bind(data, fit).Evaluate(fit.Values).LogLikelihood, 1e-12);
    }

    [Fact]
    public void The_search_is_the_same_for_any_number_of_threads()
    {
        ExpansionModel model = SimulatedChains.Model with { Search = true, Clock = OpeningClock.Shared };
        ExpansionProblem problem = model.Bind(SimulatedChains.Draw(model, 10, 400, linkShare: 0.5));
        double[] Evidence(int threads) => problem.Fit(OneStart with { Threads = threads }).Tables["links"].Numbers("evidence");
        Assert.Equal(Evidence(1), Evidence(3));
    }

    [Fact]
    public void Candidates_join_the_file_the_regions_and_the_nearest_on_the_globe()
    {
        // Across the date line, a is nearest to b; on a flat map it would be nearest to c.
        var data = new ExpansionData
        {
            Openings = LiteralExpansion.Stores((0, "A", "a"), (1, "A", "b")),
            Markets = new Table()
                .With("market", ["a", "b", "c", "d"])
                .With("state", ["p", "q", "q", "r"])
                .With("latitude", [0, 0, 0, 3])
                .With("longitude", [179, -179, 170, 170]),
            Neighbors = new Table().With("market", ["a", "c"]).With("neighbor", ["d", "d"]).With("linked", [1, 0]),
        };
        ExpansionProblem problem = new ExpansionModel { Region = "state", Nearest = 1 }.Bind(data);
        static string Written(Network network) =>
            string.Join(' ', network.Edges.Select(edge => $"{"abcd"[edge.Agent]}{"abcd"[edge.Peer]}"));
        Assert.Equal("ab ad ba bc cb cd dc", Written(problem.Candidates));
        Assert.Equal("ab ad ba bc cb dc", Written(problem.System.Network));
    }

    private static (string, string)[] Pairs(Table links) => [.. links.Text("market").Zip(links.Text("neighbor"))];
}
