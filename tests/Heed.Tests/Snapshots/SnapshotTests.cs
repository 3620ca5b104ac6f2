using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Peers;
using Heed.Revisions;
using Heed.Simulation;
using Heed.Snapshots;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Tests.Snapshots;

public sealed class SnapshotTests
{
    private static readonly SmallWorld World = new(4, (0, 1), (1, 0), (2, 0), (2, 1));
    private static readonly PeersModel Plain = new(SmallWorld.Names) { Utility = "0 + alternative + peer_share" };
    private static readonly Dictionary<string, double> PlainTruth = new()
    {
        ["utility.alternative[a]"] = -0.5,
        ["utility.alternative[b]"] = -1,
        ["utility.peer_share"] = 2,
        ["clock.Intercept"] = 0,
    };

    // Uneven gaps, one of them long, with cells missing in the first wave, in two waves running, and in the last.
    private static readonly (double Time, string Choices)[] Waves =
    [
        (0, "0.12"),
        (0.4, "1102"),
        (1.5, "1..2"),
        (1.501, ".202"),
        (7, "2001"),
        (8, "2011"),
        (9, "0.1."),
    ];

    private static RevisionData Ragged => World.Data.With(InEquilibrium.None, Waves);

    [Fact]
    public void The_exact_likelihood_is_the_product_of_matrix_exponentials_summed_over_missing_cells()
    {
        // The agents are first seen on 0, 1, 1 and 2, and half an agent is added to each count.
        double[] shares = [1.5 / 5.5, 2.5 / 5.5, 1.5 / 5.5];
        Vector<double> mass = World.Fits(Waves[0].Choices).MapIndexed((state, fits) => fits * shares[World.States[state][1]]);
        foreach (var (from, to) in Waves.Zip(Waves.Skip(1)))
            mass = (mass * World.Transitions(to.Time - from.Time)).PointwiseMultiply(World.Fits(to.Choices));
        Problem problem = SmallWorld.Model.Bind(Ragged);
        Expect.Close(Math.Log(mass.Sum()), problem.Evaluate(SmallWorld.Truth).LogLikelihood, 1e-10);
        Expect.GradientMatches(problem, SmallWorld.Truth);
    }

    [Fact]
    public void Simulated_paths_give_the_exact_value_and_gradient_with_missing_cells_and_long_gaps()
    {
        Evaluation exact = SmallWorld.Model.Bind(Ragged).Evaluate(SmallWorld.Truth);
        Problem problem = (SmallWorld.Model with { ExactStates = 0, Draws = 2000 }).Bind(Ragged);
        Evaluation[] runs =
        [
            .. Enumerable.Range(1, 10).Select(seed => problem.Evaluate(SmallWorld.Truth, new RunOptions { Seed = seed })),
        ];
        foreach ((string name, double slope) in exact.Gradient)
        {
            (double mean, double spread) = MathNet.Numerics.Statistics.Statistics.MeanStandardDeviation(
                runs.Select(run => run.Gradient[name])
            );
            Assert.InRange(spread, 1e-4, 0.3);
            Expect.Close(slope, mean, 0, 5 * spread / Math.Sqrt(runs.Length), name);
        }
        Assert.Null(exact.SimulationError);
        double error = runs.Average(run => run.SimulationError!.Value);
        Assert.InRange(error, 1e-3, 0.2);
        Expect.Close(exact.LogLikelihood, runs.Average(run => run.LogLikelihood), 0, 4 * error / Math.Sqrt(runs.Length));
    }

    [Fact]
    public void The_simulated_fit_is_the_exact_fit_within_a_fifth_of_a_standard_error_on_any_number_of_threads()
    {
        RevisionData data = Plain.Simulate(PlainTruth, new SimulationOptions { Duration = 80, Gap = 0.8 }, World.Data);
        FitResult exact = Plain.Bind(data).Fit();
        Problem problem = (Plain with { ExactStates = 3, Draws = 600 }).Bind(data);
        FitResult simulated = problem.Fit(new FitOptions { Starts = 1 });
        Expect.Recovers(exact, PlainTruth, 0.6);
        foreach (ParameterEstimate row in exact.Parameters)
        {
            Expect.Close(row.Estimate, simulated[row.Name].Estimate, 0, 0.2 * row.StdError!.Value, row.Name);
            Expect.Close(row.StdError.Value, simulated[row.Name].StdError!.Value, 0.1, 0, row.Name);
        }
        Assert.Equal(simulated.Values, problem.Fit(new FitOptions { Starts = 1, Threads = 1 }).Values);
    }

    [Fact]
    public void Clustered_errors_follow_the_groups()
    {
        var pairs = new SmallWorld(200, [.. Enumerable.Range(0, 200).Select(agent => (agent, agent ^ 1))]);
        RevisionData design = pairs.Data with
        {
            Agents = pairs.Data.Agents!.With("pair", Enumerable.Range(0, 200).Select(agent => agent / 2)),
        };
        Problem problem = Plain.Bind(Plain.Simulate(PlainTruth, new SimulationOptions { Duration = 6, Gap = 1 }, design));
        FitResult plain = problem.Fit();
        foreach (
            FitOptions options in new FitOptions[]
            {
                new() { Cluster = "pair" },
                new() { Errors = StandardErrors.Robust },
            }
        )
            Assert.All(problem.Fit(options).Parameters, row =>
                Expect.Close(plain[row.Name].StdError!.Value, row.StdError!.Value, 0.3)
            );
        Expect.Refusal(() => problem.Fit(new FitOptions { Cluster = "agent" }), "different clusters");
    }

    [Fact]
    public void Simulating_on_snapshots_keeps_their_cells_and_their_first_wave()
    {
        Table again = SmallWorld.Model.Simulate(SmallWorld.Truth, new SimulationOptions(), Ragged).Snapshots!;
        Assert.Equal(
            Waves.SelectMany(wave => wave.Choices.Where(choice => choice != '.').Select(_ => wave.Time)),
            again.Numbers("time")
        );
        Assert.Equal(["none", "a", "b"], again.Text("choice")[..3]);
    }

    [Fact]
    public void Predictions_are_for_agents_who_are_seen_with_their_peers()
    {
        Table predictions = SmallWorld.Model.Bind(Ragged).Predict(SmallWorld.Truth);
        Assert.Equal(3 * (1 + 4 + 1 + 1 + 4 + 4), predictions.RowCount);
        Expect.Close(Literal.Logistic(-0.7 + 0.9 + 0.8), predictions.Numbers("attention")[4], 1e-12);
    }

    [Fact]
    public void Long_gaps_get_a_warning_and_short_ones_do_not()
    {
        PeersModel model = Plain with { ClockRate = 1 };
        var truth = PlainTruth.Where(entry => entry.Key != "clock.Intercept").ToDictionary();
        bool Warns(double gap) =>
            model
                .Bind(model.Simulate(truth, new SimulationOptions { Duration = 40 * gap, Gap = gap }, World.Data))
                .Fit(new FitOptions { Starts = 1 })
                .Warnings.Any(warning => warning.Contains("too long"));
        Assert.True(Warns(10));
        Assert.False(Warns(1));
    }

    [Fact]
    public void A_first_wave_with_many_missing_cells_gets_a_warning_until_their_initial_choices_are_given()
    {
        bool Warns(RevisionData data) =>
            Plain
                .Bind(data)
                .Fit(new FitOptions { Fixed = PlainTruth })
                .Warnings.Any(warning => warning.Contains("lacks 1 agent"));
        Assert.True(Warns(Ragged));
        Assert.False(Warns(Ragged with { Agents = Ragged.Agents!.With("initial", ["", "a", "", ""]) }));
    }

    [Fact]
    public void Repeated_eigenvalues_are_a_note_and_no_warning()
    {
        var model = new PeersModel(["none", "a", "b"]) { Attention = "1", Utility = "1", ClockRate = 1 };
        var truth = new Dictionary<string, double> { ["attention.Intercept"] = 1, ["utility.Intercept"] = 0.5 };
        FitResult fit = model
            .Bind(model.Simulate(truth, new SimulationOptions { Agents = 30, Duration = 5, Gap = 1 }))
            .Fit(new FitOptions { Fixed = truth });
        Diagnostic note = Assert.Single(fit.Diagnostics, one => one.Code == "repeated_eigenvalues");
        Assert.Equal(Severity.Note, note.Severity);
        Assert.DoesNotContain(note.Message, fit.Warnings);
    }

    [Fact]
    public void A_cycle_in_step_with_the_waves_fails_the_eigenvalue_condition()
    {
        // The eigenvalues are 0 and -3/2 ± i √3/2.
        double[][] cycle =
        [
            [-1, 1, 0],
            [0, -1, 1],
            [1, 0, -1],
        ];
        Assert.Equal((true, false), SnapshotChecks.Compare(cycle, Math.Tau / Math.Sqrt(3)));
        Assert.Equal((false, false), SnapshotChecks.Compare(cycle, 1));
        Assert.Equal(
            (false, true),
            SnapshotChecks.Compare(
                [
                    [-2, 1, 1],
                    [1, -2, 1],
                    [1, 1, -2],
                ],
                1
            )
        );
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(0)]
    public void A_change_that_the_model_rules_out_is_pointed_at(int exactStates)
    {
        var model = new PeersModel(SmallWorld.Names) { DefaultLast = true, ExactStates = exactStates };
        Assert.Equal("snapshots", Expect.Refusal(() => model.Bind(Ragged).Fit(), "cannot get from").Place);
    }

    [Fact]
    public void Starts_tried_on_some_of_many_groups_end_where_one_start_on_all_does()
    {
        var model = new PeersModel(SmallWorld.Names) { Utility = "0 + x" };
        var truth = new Dictionary<string, double> { ["utility.x"] = 1, ["clock.Intercept"] = -0.5 };
        var design = new SimulationOptions
        {
            Agents = 4500,
            Duration = 1,
            Gap = 1,
            Network = new NetworkDesign { Peers = 0 },
            Covariates = new Dictionary<string, string> { ["x"] = "normal(0, 1)" },
        };
        Problem problem = model.Bind(model.Simulate(truth, design));
        (FitResult piloted, FitResult direct) = (problem.Fit(), problem.Fit(new FitOptions { Starts = 1 }));
        Expect.Recovers(piloted, truth, 0.2);
        Expect.Close(direct.LogLikelihood, piloted.LogLikelihood, 0, 1e-6, "log-likelihood");
    }

    [Fact]
    public void A_flat_direction_of_a_simulated_fit_is_not_taken_for_separation()
    {
        // With one alternative, only the product of attention and choice shows.
        var model = new PeersModel(["no", "yes"])
        {
            Attention = "1",
            Utility = "1",
            ClockRate = 1,
            ExactStates = 0,
        };
        var truth = new Dictionary<string, double> { ["attention.Intercept"] = 1, ["utility.Intercept"] = 0.5 };
        var design = new SimulationOptions
        {
            Agents = 30,
            Duration = 1,
            Gap = 1,
        };
        IReadOnlyList<string> warnings = model.Bind(model.Simulate(truth, design)).Fit().Warnings;
        Assert.DoesNotContain(warnings, warning => warning.Contains("separation"));
        Assert.Contains(warnings, warning => warning.Contains("cannot tell apart"));
    }

    [Fact]
    public void Bad_snapshots_are_refused()
    {
        RevisionData With(double[] times) =>
            World.Data with
            {
                Snapshots = new Table()
                    .With("time", times)
                    .With("agent", times.Select(_ => 0))
                    .With("choice", times.Select(_ => "a")),
            };
        Expect.Refusal(() => Plain.Bind(With([0, 1, 1])), "line 3", "already stands on line 2");
        Expect.Refusal(() => Plain.Bind(With([0])), "two or more times");
        Expect.Refusal(() => Plain.Bind(Ragged with { Events = Ragged.Snapshots }), "both events and snapshots");
        Expect.Refusal(() => (Plain with { Attention = "latest" }).Bind(Ragged).Fit(), "history that 'latest' needs");
        Expect.Refusal(() => (Plain with { ExactStates = 0, Draws = int.MaxValue }).Bind(Ragged).Fit(), "estimation.draws");
        Expect.Refusal(
            () => Plain.Bind(Ragged).Fit(new FitOptions { Errors = StandardErrors.Robust }),
            "many independent observations"
        );
        Expect.Refusal(
            () => Plain.Simulate(PlainTruth, new SimulationOptions { Duration = 1, Gap = 2 }, World.Data),
            "simulate.gap"
        );
    }
}
