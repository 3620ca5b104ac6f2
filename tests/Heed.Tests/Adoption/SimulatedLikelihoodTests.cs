using Heed.Adoption;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Simulation;

namespace Heed.Tests.Adoption;

public sealed class SimulatedLikelihoodTests
{
    private static readonly Dictionary<string, double> Truth = new()
    {
        ["rate.Intercept"] = -1,
        ["rate.x"] = 0.7,
        ["rate.peer_share"] = 1.5,
    };

    private static AdoptionData Simulate(
        AdoptionModel model,
        int agents,
        NetworkDesign network,
        Dictionary<string, double>? truth = null
    ) =>
        model.Simulate(
            truth ?? Truth,
            new SimulationOptions
            {
                Agents = agents,
                Network = network,
                Covariates = new Dictionary<string, string> { ["x"] = "normal(0, 1)" },
            }
        );

    [Theory]
    [InlineData(AdoptionTiming.Unknown, 1, false)]
    [InlineData(AdoptionTiming.Unknown, 2, true)]
    [InlineData(AdoptionTiming.Periods, 1, true)]
    [InlineData(AdoptionTiming.Order, 1, false)]
    [InlineData(AdoptionTiming.Order, 2, true)]
    public void It_agrees_with_the_exact_method_and_has_its_own_exact_gradient(AdoptionTiming timing, int options, bool withMean)
    {
        Village village = Village.Random(3, people: 24, adopters: 13, lastTime: 3, density: 0.2, options);
        Dictionary<string, double> values = village.Values(-1.6, withMean: withMean);
        AdoptionModel model = village.Model(timing, 3, withMean);
        Evaluation exact = model.Bind(village.Data).Evaluate(values);
        AdoptionProblem problem = (model with { ExactLimit = 0, Draws = 4096 }).Bind(village.Data);
        Evaluation simulated = problem.Evaluate(values);
        Assert.Null(exact.SimulationError);
        Assert.InRange(simulated.SimulationError!.Value, 1e-6, 0.02);
        Expect.Close(exact.LogLikelihood, simulated.LogLikelihood, 0, 5 * simulated.SimulationError.Value);
        Assert.All(exact.Gradient, slope => Expect.Close(slope.Value, simulated.Gradient[slope.Key], 0, 0.1, slope.Key));

        var workers = new Workers();
        double[] point = ParameterSettings.Complete(problem.Parameters, values),
            gradient = new double[point.Length];
        FactorBuilder builder = problem.Observed!.Builder;
        var held = new AdoptionLikelihood(
            problem.Observed!,
            builder.Build(DrawPlan.Even(builder.Factors, 0, 64), Dense.Scaled(point, 0.8), 1, workers)
        );
        held.Evaluate(point, gradient, workers);
        for (int k = 0; k < point.Length; k++)
            Expect.Close(
                Expect.Derivative(
                    step =>
                        held.Evaluate(Dense.Step(point, step, Dense.Unit(point.Length, k)), new double[point.Length], workers),
                    0
                ),
                gradient[k],
                1e-7,
                1e-7
            );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Annealing_evens_the_weights_of_strong_effects_and_keeps_the_answer(bool withMean)
    {
        Village village = Village.Random(5, people: 20, adopters: 14, lastTime: 1, density: 0.15);
        Dictionary<string, double> values = village.Values(-2, strength: 4, withMean);
        AdoptionProblem problem = village.Model(AdoptionTiming.Unknown, 2, withMean).Bind(village.Data);
        double[] point = ParameterSettings.Complete(problem.Parameters, values);
        var workers = new Workers();
        (double Value, SimulationNoise Noise) With(int sweeps)
        {
            FactorBuilder builder = problem.Observed!.Builder;
            DrawPlan plan = DrawPlan.Even(builder.Factors, 1, 4096);
            plan = plan with { Budgets = [.. plan.Budgets.Select(budget => budget with { Sweeps = sweeps })] };
            var likelihood = new AdoptionLikelihood(problem.Observed, builder.Build(plan, point, 1, workers));
            return (
                likelihood.Evaluate(point, new double[point.Length], workers),
                SimulationNoise.Sum(likelihood.Noises(point, workers))
            );
        }
        (double value, SimulationNoise noise) = With(32);
        Assert.True(noise.EffectiveDraws > 3 * With(0).Noise.EffectiveDraws);
        Assert.InRange(Math.Sqrt(noise.Variance), 0, 0.05);
        Expect.Close(problem.Evaluate(values).LogLikelihood, value, 0, 5 * Math.Sqrt(noise.Variance));
    }

    [Fact]
    public void A_village_of_like_people_matches_the_chain_of_counts()
    {
        // Among like people every order is as likely, so one order, which is exact, gives the sum over all 60! of them.
        var values = new Dictionary<string, double> { ["rate.Intercept"] = -0.8, ["rate.peer_share"] = 2 };
        AdoptionData data = ExactLikelihoodTests.Complete(100, 60);
        double oneOrder = new AdoptionModel("peer_share") { Timing = AdoptionTiming.Order }
            .Bind(data)
            .Evaluate(values)
            .LogLikelihood;
        Evaluation simulated = new AdoptionModel("peer_share") { Draws = 512 }
            .Bind(data)
            .Evaluate(values);
        Assert.InRange(simulated.SimulationError!.Value, 1e-6, 0.03);
        Expect.Close(
            oneOrder + MathNet.Numerics.SpecialFunctions.FactorialLn(60),
            simulated.LogLikelihood,
            0,
            5 * simulated.SimulationError.Value
        );
    }

    [Fact]
    public void The_stated_error_is_the_size_of_the_true_distance_from_the_exact_estimates()
    {
        var model = new AdoptionModel("x + peer_share");
        AdoptionData data = Simulate(
            model,
            200,
            new NetworkDesign
            {
                Kind = NetworkKind.Blocks,
                Blocks = 20,
                Peers = 3,
            }
        );
        double exact = model.Bind(data).Fit()["rate.peer_share"].Estimate;
        AdoptionProblem problem = (model with { ExactLimit = 1 }).Bind(data);
        FitResult[] fits = [.. Enumerable.Range(1, 12).Select(seed => problem.Fit(new FitOptions { Seed = seed, Starts = 1 }))];
        Assert.All(fits, fit => Assert.InRange(fit.Tables["simulation_errors"].Numbers("in_std_errors").Max(), 1e-5, 0.05));
        double stated = fits.Average(fit => Math.Pow(fit.Tables["simulation_errors"].Numbers("simulation_error")[2], 2)),
            actual = fits.Average(fit => Math.Pow(fit["rate.peer_share"].Estimate - exact, 2));
        Assert.InRange(Math.Sqrt(actual / stated), 0.4, 2);
    }

    [Fact]
    public void Draws_are_added_until_the_error_is_small_and_threads_change_nothing()
    {
        var model = new AdoptionModel("x + peer_share") { Draws = 64 };
        AdoptionProblem problem = model.Bind(
            Simulate(
                model,
                300,
                new NetworkDesign
                {
                    Kind = NetworkKind.Blocks,
                    Blocks = 6,
                    Peers = 3,
                }
            )
        );
        FitResult fit = problem.Fit(new FitOptions { Threads = 1 });
        Assert.DoesNotMatch("^64 for", fit.Details["draws"]);
        Assert.InRange(fit.Tables["simulation_errors"].Numbers("in_std_errors").Max(), 1e-5, 0.05);
        Assert.Equal(fit.Values, problem.Fit(new FitOptions { Threads = 3 }).Values);
    }

    [Theory]
    [InlineData(AdoptionTiming.Unknown)]
    [InlineData(AdoptionTiming.Order)]
    [InlineData(AdoptionTiming.Periods)]
    [InlineData(AdoptionTiming.Exact)]
    public void Simulated_data_give_back_their_parameters(AdoptionTiming timing)
    {
        var model = new AdoptionModel("x + peer_share") { Timing = timing, Horizon = 3 };
        var truth = new Dictionary<string, double>(Truth) { ["rate.Intercept"] = -2.2 };
        AdoptionData data = Simulate(model, 2000, new NetworkDesign { Kind = NetworkKind.Classrooms, Size = 5 }, truth);
        Expect.Recovers(model.Bind(data).Fit(new FitOptions { Starts = 1 }), truth, 0.2);
    }

    [Fact]
    public void Competing_options_and_effects_by_source_are_recovered()
    {
        var model = new AdoptionModel("0 + alternative + x + peer_share + peer_mean(x)") { Alternatives = Village.Alternatives };
        var truth = new Dictionary<string, double>
        {
            ["rate.alternative[a]"] = -1.3,
            ["rate.alternative[b]"] = -1.8,
            ["rate.x"] = 0.5,
            ["rate.peer_share"] = 1.5,
            ["rate.peer_mean(x)"] = -0.5,
        };
        AdoptionData data = Simulate(model, 3000, new NetworkDesign { Kind = NetworkKind.Classrooms, Size = 4 }, truth);
        Expect.Recovers(model.Bind(data).Fit(new FitOptions { Starts = 1 }), truth, 0.2);
    }
}
