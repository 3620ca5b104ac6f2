using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Tests.Adoption;

public sealed class MixedLikelihoodTests
{
    [Theory]
    [InlineData(1, -1.5, 1, 1, true)]
    [InlineData(2, -1.5, 1, 2, true)]
    [InlineData(3, -1, 0, 1, false)]
    [InlineData(4, -12, 1, 1, false)]
    [InlineData(5, 3, 1, 1, true)]
    [InlineData(6, -2, 3, 1, false)]
    [InlineData(7, -1, -3, 2, false)]
    public void The_exact_likelihood_is_the_literal_one(int seed, double intercept, double strength, int options, bool withMean)
    {
        var village = Village.Random(seed, 12, 8, 3, options: options);
        Dictionary<string, double> values = village.Values(intercept, strength, withMean);
        var data = PartlyDated.Of(village, 4, values, seed);
        AdoptionProblem problem = data.Model.Bind(data.Data);
        Expect.Close(data.LogLikelihood(), problem.Evaluate(values).LogLikelihood, 1e-10);
        Expect.GradientMatches(problem, values);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void So_it_is_in_a_world_that_changes_and_draws_come_within_their_error(int seed)
    {
        var town = Town.Random(seed, AdoptionTiming.Exact, people: 10);
        Dictionary<string, double> values = town.Values;
        var data = PartlyDated.Of(town, values, seed);
        AdoptionProblem problem = data.Model.Bind(data.Data);
        Evaluation exact = problem.Evaluate(values),
            drawn = (data.Model with { ExactLimit = 0 }).Bind(data.Data).Evaluate(values);
        Expect.Close(data.LogLikelihood(), exact.LogLikelihood, 1e-10);
        Expect.GradientMatches(problem, values);
        Assert.InRange(drawn.SimulationError!.Value, 1e-9, 0.02);
        Expect.Close(exact.LogLikelihood, drawn.LogLikelihood, 0, 4 * drawn.SimulationError.Value);
        Assert.All(exact.Gradient, slope => Expect.Close(slope.Value, drawn.Gradient[slope.Key], 0, 0.05, slope.Key));
    }

    // Many open windows and equal rates put poles of a high order on top of each other.
    [Theory]
    [InlineData(-9, 1)]
    [InlineData(-1, 0)]
    [InlineData(0, 1)]
    [InlineData(9, 1)]
    public void Windows_that_are_all_alike_are_unknown_timing(double intercept, double strength)
    {
        var village = Village.Random(8, 16, 13, 1);
        Dictionary<string, double> values = village.Values(intercept, strength, withMean: false);
        AdoptionData data = village.Data with
        {
            Agents = village.Data.Agents!.With("time", village.Time.Select(time => time == 0 ? 0 : double.NaN)),
        };
        double Value(AdoptionTiming timing) => village.Model(timing, 1, false).Bind(data).Evaluate(values).LogLikelihood;
        Expect.Close(Value(AdoptionTiming.Unknown), Value(AdoptionTiming.Mixed), 1e-9);
    }

    [Fact]
    public void Periods_and_exact_times_are_special_cases()
    {
        var village = Village.Random(9, 40, 30, 5, density: 0.1);
        Dictionary<string, double> values = village.Values(-2);
        double Value(AdoptionTiming timing, Table agents) =>
            village.Model(timing, 5).Bind(village.Data with { Agents = agents }).Evaluate(values).LogLikelihood;
        Table dated = village.Data.Agents!,
            inPeriods = dated
                .With("time", village.Time.Select(_ => double.NaN))
                .With("earliest", village.Time.Select(time => Math.Max(0, time - 1)))
                .With("latest", village.Time);
        Expect.Close(Value(AdoptionTiming.Exact, dated), Value(AdoptionTiming.Mixed, dated), 1e-12);
        Expect.Close(Value(AdoptionTiming.Periods, dated), Value(AdoptionTiming.Mixed, inPeriods), 1e-10);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(4, false)]
    [InlineData(4, true)]
    public void Fixed_draws_plain_or_annealed_give_the_exact_value_and_their_own_gradient(int sweeps, bool withMean)
    {
        var village = Village.Random(10, 16, 12, 3);
        Dictionary<string, double> values = village.Values(-2, 1.5, withMean);
        var data = PartlyDated.Of(village, 4, values, 10);
        AdoptionProblem problem = data.Model.Bind(data.Data);
        double[] point = [.. problem.ParameterNames.Select(name => values[name])],
            gradient = new double[point.Length];
        (FactorBuilder builder, var workers) = (problem.Observed!.Builder, new Workers());
        DrawPlan plan = DrawPlan.Even(builder.Factors, 0, 1024);
        plan = plan with { Budgets = [.. plan.Budgets.Select(budget => budget with { Sweeps = sweeps })] };
        var drawn = new AdoptionLikelihood(problem.Observed, builder.Build(plan, point, 1, workers));
        double error = Math.Sqrt(drawn.Noises(point, workers).Sum(noise => noise.Variance));
        Assert.InRange(error, 1e-9, 0.03);
        Expect.Close(problem.Evaluate(values).LogLikelihood, drawn.Evaluate(point, gradient, workers), 0, 4 * error);
        for (int k = 0; k < point.Length; k++)
        {
            double Moved(double step) =>
                drawn.Evaluate(Dense.Step(point, step, Dense.Unit(point.Length, k)), new double[point.Length], workers);
            Expect.Close(Expect.Derivative(Moved, 0), gradient[k], 1e-6, 1e-7);
        }
    }

    [Theory]
    [InlineData(14, 1e-8)]
    [InlineData(0, 0.03)]
    public void First_movers_have_the_literal_chance_given_the_data(int exactLimit, double tolerance)
    {
        var village = Village.Random(11, 9, 7, 3, density: 0.5);
        Dictionary<string, double> values = village.Values(-1.5);
        var data = PartlyDated.Of(village, 4, values, 11);
        Table pairs = (data.Model with { ExactLimit = exactLimit })
            .Bind(data.Data)
            .Effects(values, new DiffusionOptions { Runs = 100 })
            .Tables["first_movers"];
        (double[] agents, double[] peers, double[] chances) = (
            pairs.Numbers("agent"),
            pairs.Numbers("peer"),
            pairs.Numbers("agent_first")
        );
        bool IsDated(double agent) => data.Windows[(int)agent].From == data.Windows[(int)agent].To;
        int[] open = [.. Enumerable.Range(0, chances.Length).Where(row => chances[row] is > 0 and < 1)];
        Assert.Contains(open, row => IsDated(agents[row]) || IsDated(peers[row]));
        Assert.Contains(open, row => !IsDated(agents[row]) && !IsDated(peers[row]));
        double all = data.LogLikelihood();
        foreach (int row in Enumerable.Range(0, chances.Length).Where(row => peers[row] * agents[row] > 0))
            Expect.Close(Math.Exp(data.LogLikelihood(((int)agents[row], (int)peers[row])) - all), chances[row], 0, tolerance);
    }
}
