using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Results;
using Heed.Simulation;

namespace Heed.Tests.Adoption;

public sealed class IdentifyRatesTests
{
    private static readonly AdoptionIdentifyOptions Pooled = new() { PoolDegrees = true };

    private static readonly (int, int)[] Ring = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)],
        StarWithTail = [(0, 1), (0, 2), (0, 3), (3, 4)];

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(20)]
    public void Exact_probabilities_of_complete_blocks_give_rates_of_any_shape(int size)
    {
        var values = new Dictionary<string, double>
        {
            ["rate.Intercept"] = -2.5,
            ["rate.peers"] = 0.6,
            ["rate.I(peers^2)"] = -0.08,
        };
        Analysis result = new AdoptionModel("peers + I(peers^2)") { Horizon = 2 }
            .Bind(Blocks(size, Complete(size), [0]))
            .IdentifyExact(values);
        double[] rates = result.Tables["rates"].Numbers("rate");
        Assert.Equal(Math.Min(size, 10), rates.Length);
        Assert.All(rates, (rate, k) => Expect.Close(Math.Exp(-2.5 + 0.6 * k - 0.08 * k * k), rate, 1e-6));
        Assert.Equal(size > 10 ? ["too many peers"] : [], result.Tables["unidentified"].Text("why"));
    }

    [Fact]
    public void Blocks_of_any_shape_serve_once_degrees_are_pooled()
    {
        var values = new Dictionary<string, double> { ["rate.Intercept"] = -1, ["rate.peers"] = -0.4 };
        AdoptionProblem star = new AdoptionModel("peers").Bind(Blocks(5, StarWithTail, [0]));
        Assert.Equal("mixed_degrees", Only(star.IdentifyExact(values), "blocks_left_out")["reason"]);
        Analysis ofRing = new AdoptionModel("peers").Bind(Blocks(5, Ring, [0])).IdentifyExact(values);
        foreach ((Analysis result, int rows) in new[] { (star.IdentifyExact(values, Pooled), 4), (ofRing, 3) })
        {
            Assert.Equal(rows, result.Tables["rates"].RowCount);
            Assert.All(result.Tables["rates"].Numbers("rate"), (rate, k) => Expect.Close(Math.Exp(-1 - 0.4 * k), rate, 1e-8));
        }
    }

    [Fact]
    public void From_a_model_it_says_where_its_assumption_fails_or_the_counts_are_too_rare()
    {
        var values = new Dictionary<string, double> { ["rate.Intercept"] = -1, ["rate.peer_share"] = 2 };
        Analysis wrong = new AdoptionModel("peer_share").Bind(Blocks(5, StarWithTail, [0])).IdentifyExact(values, Pooled);
        Only(wrong, "rates_not_alike");
        Assert.Equal([false, true, true], wrong.Tables["rates"].Numbers("rate_in_model").Select(double.IsNaN));
        Assert.Equal(["no rate fits the counts"], wrong.Tables["unidentified"].Text("why"));
        values["rate.Intercept"] = 0;
        Analysis rare = new AdoptionModel("peer_share").Bind(Blocks(60, Complete(60), [0])).IdentifyExact(values);
        Assert.Equal(0, rare.Tables["rates"].RowCount);
        Assert.Contains("too rare", rare.Tables["unidentified"].Text("why")[0]);
    }

    [Fact]
    public void Pairs_follow_the_closed_form_and_the_first_interval_is_Wilsons()
    {
        Table rates = Identify(2, none: 50, one: 30, more: 20).Tables["rates"];
        (double alone, double after) = (rates.Numbers("rate")[0], rates.Numbers("rate")[1]);
        Expect.Close(-Math.Log(0.5) / 2, alone, 1e-9);
        Expect.Close(0.3, 2 * alone * (Math.Exp(-after) - Math.Exp(-2 * alone)) / (2 * alone - after), 1e-9);
        const double Z = 1.959963984540054;
        double half = Z * Math.Sqrt(0.25 / 100 + Z * Z / 40_000) / (1 + Z * Z / 100);
        Expect.Close(-Math.Log(0.5 + half) / 2, rates.Numbers("rate_lower")[0], 1e-6);
        Expect.Close(-Math.Log(0.5 - half) / 2, rates.Numbers("rate_upper")[0], 1e-6);
    }

    // With a rate for each count the two estimators coincide on complete blocks, and so do their intervals in large samples.
    [Fact]
    public void Estimates_and_intervals_agree_with_those_of_the_saturated_fit()
    {
        var model = new AdoptionModel("C(peers)");
        var truth = new Dictionary<string, double>
        {
            ["rate.Intercept"] = -1,
            ["rate.C(peers)[1]"] = 0.6,
            ["rate.C(peers)[2]"] = 0.3,
        };
        var design = new SimulationOptions
        {
            Agents = 3000,
            Network = new NetworkDesign { Kind = NetworkKind.Classrooms, Size = 3 },
        };
        AdoptionProblem problem = model.Bind(model.Simulate(truth, design));
        (Table rates, FitResult fit) = (
            problem.Identify().Tables["rates"],
            problem.Fit(new FitOptions { Starts = 1, EstimatesOnly = true })
        );
        foreach (int k in (int[])[1, 2])
        {
            ParameterEstimate fitted = fit[$"rate.C(peers)[{k}]"];
            Expect.Close(fitted.Estimate, Math.Log(rates.Numbers("ratio")[k]), 0, 1e-4);
            Expect.Close(
                fitted.Upper!.Value - fitted.Lower!.Value,
                Math.Log(rates.Numbers("ratio_upper")[k] / rates.Numbers("ratio_lower")[k]),
                0.02
            );
        }
    }

    [Fact]
    public void A_count_that_never_occurs_gives_one_bound_and_ends_the_recursion()
    {
        Analysis atOnce = Identify(3, none: 30, one: 0, more: 30),
            never = Identify(3, none: 30, one: 30, more: 0);
        Assert.Contains("at least", atOnce.Findings[0]);
        Assert.Contains("at most", never.Findings[0]);
        Assert.True(
            double.IsNaN(atOnce.Tables["rates"].Numbers("rate_upper")[1]) && atOnce.Tables["rates"].Numbers("ratio_lower")[1] > 1
        );
        Assert.Equal(0, never.Tables["rates"].Numbers("rate")[1]);
        Assert.All([atOnce, never], result => Assert.Equal([2], result.Tables["unidentified"].Numbers("from_adopting_peers")));
    }

    [Fact]
    public void One_complete_network_and_unlike_people_identify_nothing()
    {
        Analysis single = new AdoptionModel("1").Bind(Blocks(30, Complete(30), [12])).Identify();
        Only(single, "no_rate_ratio");
        Assert.Equal("rare", Only(single, "blocks_left_out")["reason"]);
        AdoptionData pairs = Blocks(2, Complete(2), [.. Enumerable.Range(0, 30).Select(block => block % 3)]);
        AdoptionProblem problem = new AdoptionModel("x + peers").Bind(
            pairs with
            {
                Agents = pairs.Agents!.With("x", Enumerable.Range(0, 60)),
            }
        );
        Assert.Equal("mixed_types", Only(problem.Identify(), "blocks_left_out")["reason"]);
        Only(problem.Identify(new AdoptionIdentifyOptions { By = [] }), "rate_ratio");
        Expect.Refusal(() => problem.Identify(new AdoptionIdentifyOptions { By = ["adopted"] }), "no covariate 'adopted'");
        var town = Town.Random(1, AdoptionTiming.Exact);
        Expect.Refusal(() => town.Model.Bind(town.Data).Identify(), "competing options");
    }

    private static IReadOnlyDictionary<string, object> Only(Analysis result, string code) =>
        Assert.Single(result.Diagnostics, one => one.Code == code).Values;

    private static Analysis Identify(int size, int none, int one, int more) =>
        new AdoptionModel("1")
            .Bind(
                Blocks(
                    size,
                    Complete(size),
                    [.. Enumerable.Repeat(0, none), .. Enumerable.Repeat(1, one), .. Enumerable.Repeat(size, more)]
                )
            )
            .Identify();

    private static (int, int)[] Complete(int size) =>
        [.. from first in Enumerable.Range(0, size) from second in Enumerable.Range(0, first) select (first, second)];

    private static AdoptionData Blocks(int size, (int First, int Second)[] links, int[] adopters) =>
        new()
        {
            Agents = new Table()
                .With("agent", Enumerable.Range(0, size * adopters.Length))
                .With(
                    "adopted",
                    adopters.SelectMany(count => Enumerable.Range(0, size).Select(person => person < count ? 1 : 0))
                ),
            Edges = new Table()
                .With("agent", adopters.SelectMany((_, block) => links.Select(link => block * size + link.First)))
                .With("peer", adopters.SelectMany((_, block) => links.Select(link => block * size + link.Second))),
            Undirected = true,
        };
}
