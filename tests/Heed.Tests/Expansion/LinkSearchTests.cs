using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Numerics;

namespace Heed.Tests.Expansion;

public class LinkSearchTests
{
    private const SearchProcedure Paper = SearchProcedure.Paper;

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

    [Theory]
    [InlineData(OpeningClock.Independent, 0, false)]
    [InlineData(OpeningClock.Independent, 1.5, false)]
    [InlineData(OpeningClock.Shared, 1.5, true)]
    public void The_search_ends_where_a_greedy_walk_over_whole_fits_does(OpeningClock clock, double penalty, bool addBack)
    {
        ExpansionData data = SimulatedChains.Draw(SimulatedChains.Model with { Clock = clock }, 8, 500, linkShare: 0.5);

        // Without attention there is one maximum, so a fit from afar and a climb from nearby must agree.
        var model = new ExpansionModel { Utility = "income + own_near + rival_near", Clock = clock, Procedure = Paper };
        var options = new FitOptions { Starts = 1, Errors = StandardErrors.None, Threads = 1 };
        (string, string)[] candidates = Pairs(data.Neighbors!),
            kept = candidates;
        double Score((string, string)[] links) =>
            model.Bind(data with { Neighbors = TableOf(links) }).Fit(options).LogLikelihood - penalty * links.Length;
        while (true)
        {
            var best = (addBack ? candidates : kept)
                .Select(link => Switched(kept, link))
                .Select(links => (Links: links, Score: Score(links)))
                .MaxBy(move => move.Score);
            if (best.Score < Score(kept) + 1e-4)
                break;
            kept = best.Links;
        }

        FitResult fit = (model with { Search = true, Penalty = penalty, AddBack = addBack }).Bind(data).Fit(options);
        Assert.InRange(kept.Length, 1, candidates.Length - 1);
        Assert.Equal(kept.Order(), Pairs(fit.Tables["links"]).Order());
        Expect.Close(Score(kept) + penalty * kept.Length, fit.LogLikelihood, 0, 1e-5);
    }

    [Fact]
    public void Evidence_is_the_difference_between_two_whole_fits_and_no_move_is_left_that_helps()
    {
        ExpansionModel model = SimulatedChains.Model with { Search = true, Penalty = 1, AddBack = true, Procedure = Paper };
        ExpansionData data = SimulatedChains.Draw(model, 12, 700, linkShare: 0.6);
        FitResult fit = model.Bind(data).Fit(OneStart);
        (string, string)[] kept = Pairs(fit.Tables["links"]),
            dropped = Pairs(fit.Tables["dropped_links"]);
        Assert.Equal(36, kept.Length + dropped.Length);
        Assert.All(fit.Tables["links"].Numbers("evidence"), evidence => Assert.True(evidence > 1 - 1e-3));
        Assert.All(fit.Tables["dropped_links"].Numbers("evidence"), evidence => Assert.True(evidence < 1 + 1e-3));
        Assert.Contains(fit.Warnings, warning => warning.Contains("take the network as given", StringComparison.Ordinal));

        double Best((string, string)[] links) =>
            (SimulatedChains.Model with { Nearest = 0 })
                .Bind(data with { Neighbors = TableOf(links) })
                .Fit(OneStart)
                .LogLikelihood;
        Expect.Close(Best(kept), fit.LogLikelihood, 0, 1e-5);
        foreach ((string name, int sign) in ((string, int)[])[("links", 1), ("dropped_links", -1)])
        {
            double[] evidence = fit.Tables[name].Numbers("evidence");
            Assert.Equal(evidence.OrderDescending(), evidence);
            foreach ((int row, (string, string) link) in Pairs(fit.Tables[name]).Index())
                Expect.Close(sign * (fit.LogLikelihood - Best(Switched(kept, link))), evidence[row], 0, 1e-4, $"{link}");
        }
        Assert.Equal(
            data.Markets!.Text("market").Except(kept.SelectMany(link => (string[])[link.Item1, link.Item2])),
            fit.Tables.GetValueOrDefault("unlinked")?.Text("market") ?? []
        );
        Expect.Close(fit.LogLikelihood, model.Bind(data, fit).Evaluate(fit.Values).LogLikelihood, 1e-12);
    }

    [Theory]
    [InlineData(Paper)]
    [InlineData(SearchProcedure.Tested)]
    public void The_search_is_the_same_for_any_number_of_threads(SearchProcedure procedure)
    {
        ExpansionModel model = SimulatedChains.Model with { Search = true, Clock = OpeningClock.Shared, Procedure = procedure };
        ExpansionProblem problem = model.Bind(SimulatedChains.Draw(model, 10, 400, linkShare: 0.5));
        ((string, string), double, string)[] Evidence(int threads)
        {
            FitResult fit = problem.Fit(OneStart with { Threads = threads });
            Table[] tables = [fit.Tables["links"], fit.Tables["dropped_links"]];
            return
            [
                .. tables.SelectMany(links =>
                    Pairs(links).Zip(links.Numbers("evidence"), (pair, evidence) => (pair, evidence, fit.Findings[0]))
                ),
            ];
        }

        var alone = Evidence(1);
        Assert.Equal(30, alone.Length);
        Assert.Equal(alone, Evidence(3));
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

    [Fact]
    public void The_nearest_market_allows_for_meridians_that_meet_at_the_pole()
    {
        // At 60 degrees north, b is 3 degrees east of a and 167 km away; c is 2 degrees north and 222 km away.
        var data = new ExpansionData
        {
            Openings = LiteralExpansion.Stores((0, "A", "a"), (1, "A", "b")),
            Markets = new Table().With("market", ["a", "b", "c"]).With("latitude", [60, 60, 62]).With("longitude", [0, 3, 0]),
        };
        var values = new Dictionary<string, double> { ["utility.Intercept"] = -3 };
        Table links = new ExpansionModel { Nearest = 1 }.Simulate(values, new(), data).Neighbors!;
        Assert.Equal([("a", "b"), ("b", "a"), ("c", "a")], Pairs(links));
    }

    private static (string, string)[] Switched((string, string)[] links, (string, string) link) =>
        links.Contains(link) ? [.. links.Where(other => other != link)] : [.. links, link];

    private static Table TableOf((string Market, string Neighbor)[] links) =>
        new Table().With("market", links.Select(link => link.Market)).With("neighbor", links.Select(link => link.Neighbor));

    private static (string, string)[] Pairs(Table links) => [.. links.Text("market").Zip(links.Text("neighbor"))];
}
