using Heed.Estimation;
using Heed.Numerics;
using Heed.Peers;
using Heed.Revisions;
using Heed.Selection;
using Heed.Simulation;
using Heed.Snapshots;

namespace Heed.Tests.Snapshots;

public sealed class PseudoLikelihoodTests
{
    // A triangle with a tail, so that degrees differ and some pairs are not linked.
    private static readonly SmallWorld World = new(4, (0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1), (2, 3), (3, 2));

    private static readonly PeersModel Model = new(SmallWorld.Names)
    {
        Utility = "0 + alternative + x + peers",
        Clock = "1 + x",
        ExactStates = 0,
    };

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["utility.alternative[a]"] = -0.5,
        ["utility.alternative[b]"] = -1,
        ["utility.x"] = 0.4,
        ["utility.peers"] = 0.6,
        ["clock.Intercept"] = 0,
        ["clock.x"] = 0.7,
    };

    [Fact]
    public void It_sums_the_conditionals_of_the_exact_long_run_wherever_all_peers_are_seen()
    {
        double Conditional(string wave, int agent) =>
            Exact(wave) - Exact(wave.Remove(agent, 1).Insert(agent, "."));
        double expected =
            Enumerable.Range(0, 4).Sum(agent => Conditional("0112", agent)) + Conditional("2210", 0) + Conditional("2210", 1);
        Problem problem = Model.Bind(World.Data.WithDraws("0112", "221."));
        Expect.Close(expected, problem.Evaluate(Truth).LogLikelihood, 1e-10);
        Expect.GradientMatches(problem, Truth);
        Assert.Contains("clock.x", problem.Check().Unidentified);
    }

    // The hub is on the default with a chance of e^-70.
    [Fact]
    public void The_gradient_keeps_its_digits_for_an_agent_with_hundreds_of_peers()
    {
        var star = new SmallWorld(201, [.. Enumerable.Range(1, 200).SelectMany(leaf => new[] { (0, leaf), (leaf, 0) })]);
        Problem problem = Model.Bind(star.Data.WithDraws(new string('1', 121) + new string('2', 80)));
        Expect.GradientMatches(problem, Truth);
        Assert.Contains(problem.Check().Diagnostics, one => one.Code == "pseudo_likelihood");
    }

    [Fact]
    public void Where_her_own_choice_matters_the_conditional_is_the_ratio_of_her_rates()
    {
        var model = new SelectionModel(["none", "a"]) { Selection = "same", Utility = "0 + alternative + peer_share" };
        var truth = new Dictionary<string, double>
        {
            ["selection.Intercept"] = -0.4,
            ["selection.same"] = 1.1,
            ["utility.alternative[a]"] = 0.3,
            ["utility.peer_share"] = 1.5,
            ["clock.Intercept"] = 0,
        };
        RevisionData pair = new SmallWorld(2, (0, 1), (1, 0)).Data;
        double Exactly(string wave) => model.Bind(pair.WithDraws(wave)).Evaluate(truth).LogLikelihood;
        Problem problem = (model with { ExactStates = 0 }).Bind(pair.WithDraws("01"));
        Expect.Close(2 * Exactly("01") - Exactly(".1") - Exactly("0."), problem.Evaluate(truth).LogLikelihood, 1e-10);
        Expect.GradientMatches(problem, truth);
    }

    [Fact]
    public void The_estimated_variance_of_the_gradient_has_the_true_one_as_its_mean()
    {
        (double[][] actual, double[][] estimated) = (Dense.Diagonal(6, 0), Dense.Diagonal(6, 0));
        foreach (string wave in World.States.Select(state => string.Concat(state)))
        {
            double chance = Math.Exp(Exact(wave));
            RevisionProblem problem = Model.Bind(World.Data.WithDraws(wave));
            (double[] point, var gradient) = ([.. problem.ParameterNames.Select(name => Truth[name])], new double[6]);
            var terms = new PseudoLikelihood(problem.Behaviour, problem.Panel!, [[0, 1, 2, 3]]);
            terms.Add(point, gradient, new Workers());
            foreach ((int i, double[] row) in terms.ScoreVariance(point, new Workers()).Index())
            {
                Dense.AddScaled(estimated[i], chance, row);
                Dense.AddScaled(actual[i], chance * gradient[i], gradient);
            }
        }
        Assert.True(actual[3][3] > 1);
        foreach ((double expected, double found) in actual.SelectMany(row => row).Zip(estimated.SelectMany(row => row)))
            Expect.Close(expected, found, 0, 1e-10);
    }

    [Theory]
    [InlineData(null, "0 + alternative + peer_share")]
    [InlineData(null, "0 + alternative + x:peers")]
    [InlineData(null, "0 + alternative + I(peers^2)")]
    [InlineData(null, "0 + alternative + peers + current")]
    [InlineData("1 + peers", "0 + alternative")]
    public void A_model_whose_conditionals_are_not_compatible_is_refused(string? attention, string utility)
    {
        Problem problem = (Model with { Attention = attention, Utility = utility }).Bind(World.Data.WithDraws("0112", "0000"));
        Expect.Refusal(() => problem.Check(), "not compatible", "odds by different factors", "exact_states to 81");
        Expect.Refusal(() => problem.Fit(), "not compatible");
    }

    [Fact]
    public void One_way_links_and_forbidden_moves_are_refused_and_a_term_fixed_at_0_does_no_harm()
    {
        RevisionData data = World.Data.WithDraws("0112");
        RevisionData oneWay = (World with { Links = [.. World.Links, (3, 0)] }).Data.WithDraws("0112");
        Expect.Refusal(() => Model.Bind(oneWay).Evaluate(Truth), "agent '3' follows agent '0', who does not follow her");
        Expect.Refusal(() => (Model with { Forbid = [("a", "b")] }).Bind(data).Check(), "cannot move from 'a' to 'b'");
        Problem wider = (Model with { Utility = Model.Utility + " + peer_share" }).Bind(data);
        var held = new FitOptions { Fixed = new Dictionary<string, double> { ["utility.peer_share"] = 0 } };
        Assert.Contains(wider.Check(held).Diagnostics, one => one.Code == "pseudo_likelihood");
    }

    [Fact]
    public void One_large_network_recovers_the_truth_and_gives_no_likelihood()
    {
        PeersModel model = Model with { Clock = null, ExactStates = null };
        var truth = Truth.Where(entry => entry.Key.StartsWith("utility", StringComparison.Ordinal)).ToDictionary();
        var design = new SimulationOptions
        {
            Agents = 800,
            Network = new NetworkDesign { Kind = NetworkKind.SmallWorld, Peers = 2 },
            Covariates = new Dictionary<string, string> { ["x"] = "bernoulli(0.5)" },
        };
        var survey = new RevisionData { Equilibrium = InEquilibrium.EveryWave, Undirected = true };
        Problem problem = model.Bind(model.Simulate(truth, design, survey));
        FitResult fit = problem.Fit();
        Expect.Recovers(fit, truth, 0.25);
        Assert.All([fit.LogLikelihood, fit.Aic, fit.Bic], value => Assert.True(double.IsNaN(value)));
        Assert.All(fit.Parameters, row => Assert.Null(row.RatioStatistic));
        Assert.Null(fit.RhoSquared);
        FitResult bare = problem.Fit(new FitOptions { Errors = StandardErrors.None });
        Assert.Equal(InfluenceVerdict.Inconclusive, bare.Influence!.Verdict);
        Expect.Refusal(() => Comparison.Of(new Dictionary<string, FitResult> { ["a"] = fit, ["b"] = bare }), "pseudo-likelihood");
        Expect.Refusal(() => problem.Fit(new FitOptions { ProfileIntervals = true }), "profile of a pseudo-likelihood");
        Expect.Refusal(() => problem.Fit(new FitOptions { Errors = StandardErrors.Robust }), "many independent groups");
    }

    // The fit has each group of 20 flee to a consensus, yet most are evenly split.
    [Fact]
    public void Where_the_variance_is_not_positive_there_are_no_errors_and_missing_peers_are_counted()
    {
        IEnumerable<int> agents = Enumerable.Range(0, 200);
        var cliques = new SmallWorld(200, [.. from a in agents from b in agents where a != b && a / 20 == b / 20 select (a, b)]);
        string wave = new string('0', 40) + string.Concat(Enumerable.Repeat("01", 59)) + "0." + new string('1', 40);
        FitResult fit = new PeersModel(["none", "a"]) { Utility = "1 + peers" }.Bind(cliques.Data.WithDraws(wave)).Fit();
        Assert.Null(fit["utility.peers"].StdError);
        Assert.Contains(fit.Diagnostics, one => one.Code == "pseudo_variance_failed");
        Assert.Equal(19.0, fit.Diagnostics.Single(one => one.Code == "peers_unseen").Values["choices"]);
    }

    private static double Exact(string wave) =>
        (Model with { ExactStates = null }).Bind(World.Data.WithDraws(wave)).Evaluate(Truth).LogLikelihood;
}
