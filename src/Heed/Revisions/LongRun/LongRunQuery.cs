using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>One question about the long run: its parameters, its plan, and what must be said about the answer.</summary>
internal sealed class LongRunQuery
{
    private const double FastestScenario = 30;

    // Intervals take two solutions a parameter, so they make do with less exactness and fewer runs.
    private const int IntervalStates = 6561;
    private const int RunsPerIntervalPair = 16;

    private readonly Uncertainty uncertainty;
    private readonly Workers workers;
    private readonly string section;
    private readonly int? start;
    private readonly long seed;
    private readonly Freeze? freeze;

    public LongRunQuery(
        LongRunModel model,
        IReadOnlyDictionary<string, double> values,
        FitResult? fit,
        LongRunOptions options,
        string section,
        Moment[] scenarioDates
    )
    {
        (Model, this.section, workers, seed) = (model, section, new Workers(options), options.Seed);
        if (fit?.Tables.GetValueOrDefault("links") is { } links && links.RowCount != model.Behaviour.Community.Network.Links)
            throw new InputException(
                null,
                null,
                "The fit found its own network, but the model is bound to another.",
                "Pass the fit to Bind as well."
            );
        uncertainty = Problem.UncertaintyOf(values, fit);
        Warnings = [.. Problem.Description.Warnings];
        Labels alternatives = model.Behaviour.Community.Alternatives;
        if (options.Start is { } name && (start = alternatives.IndexOf(name)) < 0)
            throw InputException.AtKey(
                $"{section}.start",
                $"{Words.Quote(name)} is not among the alternatives.",
                Words.Choose(name, alternatives)
            );
        freeze = Freeze.For(model, options.At, scenarioDates, section);
        Baseline = Settle(Begin(model.Behaviour), ChoiceRestrictions.Nothing);
        double changing = freeze is not null && FollowsChanges ? Math.Max(0, freeze.Time - freeze.Start) : 0;
        Plan = LongRunPlan.From(options, section, Baseline, Baseline.System.Clock.Rates(uncertainty.Point), changing);
        if (model.Behaviour.CumulativeTerm is { } term)
            Warnings.Add(LongRunText.NeverForgets(term, Plan.Duration / 3, Plan.Duration, section));
        Details["path"] =
            "from "
            + (
                options.Start is { } common ? $"everyone on {Words.Quote(common)}"
                : model.LastSeen is null ? "the initial choices"
                : "each agent's last snapshot"
            )
            + (
                freeze is not null && FollowsChanges
                    ? $" at {model.Behaviour.Community.Timeline.Scale.OfEnding(freeze.Start)}"
                    : ""
            )
            + $", over a time of {Words.Number(Plan.Times[^1])}";
        if (model.Data.Observed == Observed.NonDefault)
            Details["default"] = "unobserved, so an agent counts as on her last non-default choice";
    }

    public LongRunModel Model { get; }

    public Problem Problem => Model.Problem;

    /// <summary>The agents of the long run: in a world that changes, those present when it is frozen.</summary>
    public Community Community => Baseline.System.Community;

    public LongRunPlan Plan { get; }

    public List<Diagnostic> Warnings { get; }

    public OrderedDictionary<string, string> Details { get; } = [];

    public Process Baseline { get; }

    /// <summary>The finding that says where a world that changes is frozen; none for one that does not.</summary>
    public IEnumerable<Diagnostic> FreezeFindings => freeze is null ? [] : [freeze.Describe(section)];

    /// <summary>The findings that say how random effects and usual exposures enter; none without them.</summary>
    public IEnumerable<Diagnostic> EffectFindings =>
        new[]
        {
            Model.Effects is { } effects ? EffectsText.DrawnAfresh(effects.Units.Noun) : null,
            Model.Traits.Length > 0 ? RevisionText.UsualHeld(Model.Traits) : null,
        }.OfType<Diagnostic>();

    // Scenarios are about what happens on the way, and an equilibrium is not.
    private bool FollowsChanges => section == "whatif";

    /// <summary>The process whose long run is solved: this one, or this one frozen.</summary>
    public Process Settle(Process process, ChoiceRestrictions restrictions)
    {
        Process Drawn(int run) =>
            process with { System = Model.Rebind(process.System.Community.With(Model.Effects!.Draw(seed, run)), restrictions) };
        return Frozen(process, restrictions) with
        {
            InRun = Model.Effects is null ? null : run => Frozen(Drawn(run), restrictions),
        };
    }

    private Process Frozen(Process process, ChoiceRestrictions restrictions) =>
        freeze is null ? process
        : !FollowsChanges || process.System.Changes.AreNone ? freeze.Apply(process, restrictions)
        : freeze.Apply(process, restrictions) with { Unfrozen = process with { StartTime = freeze.Start } };

    /// <summary>A system at the start, with nobody held.</summary>
    public Process Begin(IRevisionSystem system) =>
        new(
            system,
            start is { } choice
                ? [.. system.Community.Initial.Select(_ => choice)]
                : [.. Model.LastSeen ?? system.Community.Initial],
            new bool[system.Community.Agents.Count],
            Model.Data.Observed
        );

    /// <summary>Why the data do not determine a process; null if they do.</summary>
    public string? ObstacleTo(Process process) =>
        uncertainty.Determines(RatesOf([process]), workers) ? null : uncertainty.Obstacle;

    /// <summary>Forecasts a process, and notes the method and the doubts under its name.</summary>
    public LongRunSolution Forecast(Process process, string? name = null)
    {
        // The plan's lengths suit the baseline's clocks, and the work grows with their rate.
        double speed = process.System.Clock.Rates(uncertainty.Point).Average() / Plan.Rate;
        if (name is not null && !(speed <= FastestScenario))
            throw InputException.AtKey(
                "scenario",
                $"Under {Words.Quote(name)} agents revise {Words.Number(speed)} times as often as in the baseline.",
                $"The limit is {Words.Exact(FastestScenario)} times. Check the units of what it sets, since the clock reads it."
            );
        LongRunSolution solution = new LongRunSolver(process, Plan).At(uncertainty.Point, workers);
        Details.TryAdd(name is null ? "long run" : $"under {Words.Quote(name)}", Method(solution, process));
        Warnings.AddRange(WarningsOf(solution).Select(doubt => name is null ? doubt : LongRunText.Under(name, doubt)));
        return solution;
    }

    /// <summary>
    /// Quantities of several processes' outcomes, with Monte Carlo errors over paired runs and the fit's intervals.
    /// </summary>
    public Figure[] Figures(Process[] processes, LongRunSolution[] solutions, Func<LongRunOutcome[], double[]> quantities)
    {
        Figure[] figures = Figure.Over(Paired(solutions, quantities));
        if (!uncertainty.IsKnown)
            return figures;

        LongRunPlan lighter = Plan with
        {
            ExactStates = Math.Min(Plan.ExactStates, IntervalStates),
            Runs = 2 * Math.Max(2, Plan.Runs / RunsPerIntervalPair),
        };
        LongRunSolver[] solvers = [.. processes.Select(process => new LongRunSolver(process, lighter))];
        double[][] RunsAt(double[] parameters)
        {
            workers.Report("Intervals: solving at other parameters");
            LongRunSolution Again(LongRunSolver solver, LongRunSolution first) =>
                solver.At(parameters, workers.Serial, first.RemembersStart);
            return [.. Paired([.. solvers.Zip(solutions, Again)], quantities)];
        }

        double[] widths = HalfWidths(RunsAt, figures.Length, Array.TrueForAll(solvers, solver => solver.IsExact));
        Interval[] intervals = Uncertainty.Widened(
            [
                .. figures.Zip(widths, (figure, width) =>
                    Interval.Around(figure.Value, double.Hypot(width, Confidence.NormalQuantile * figure.Error))
                ),
            ],
            AtPlausiblePoints(processes, figures, RunsAt)
        );
        return [.. figures.Zip(intervals, (figure, interval) => figure with { Lower = interval.Lower, Upper = interval.Upper })];
    }

    /// <summary>The table with a column of values, and with their intervals and Monte Carlo errors where there are any.</summary>
    public static Table With(Table table, string name, IReadOnlyList<Figure> figures)
    {
        table = table.With(name, figures.Select(figure => figure.Value));
        if (figures.Any(figure => !double.IsNaN(figure.Lower)))
            table = table
                .With("lower", figures.Select(figure => figure.Lower))
                .With("upper", figures.Select(figure => figure.Upper));
        double[] errors = [.. figures.Select(figure => figure.Error)];
        return errors.Any(error => error > 0) ? table.With("mc_error", errors).With("simulation_error", errors) : table;
    }

    private static IEnumerable<double[]> Paired(LongRunSolution[] each, Func<LongRunOutcome[], double[]> quantities) =>
        Enumerable
            .Range(0, each.Max(one => one.Runs.Length))
            .Select(run => quantities([.. each.Select(one => one.Runs[run % one.Runs.Length])]));

    // The situations are found only if a flat direction or a choice among plausible points needs them.
    private Func<double[], double[]> RatesOf(Process[] processes)
    {
        processes = Array.ConvertAll(processes, process => process.InRun?.Invoke(0) ?? process);
        IEnumerable<Process> all = processes.Concat(processes.Select(process => process.Unfrozen).OfType<Process>());
        var rates = new Lazy<ChangeRates[]>(() => [.. all.Select(process => new ChangeRates(process, Plan.Times[^1]))]);
        return parameters => [.. rates.Value.SelectMany(one => one.At(parameters))];
    }

    /// <summary>The quantities there, each moved by what the same few runs show between the estimates and that point.</summary>
    private double[][] AtPlausiblePoints(Process[] processes, Figure[] figures, Func<double[], double[][]> runsAt)
    {
        // A clock that runs off to infinity cannot be simulated there.
        double[][] points =
        [
            .. uncertainty
                .PlausiblePointsFor(RatesOf(processes), workers)
                .Where(point => Baseline.System.Clock.Rates(point).Average() <= FastestScenario * Plan.Rate),
        ];
        if (points.Length == 0)
            return [];
        Figure[][] means = workers.Map(points.Length + 1, k => Figure.Over(runsAt(k == 0 ? uncertainty.Point : points[k - 1])));
        return
        [
            .. means
                .Skip(1)
                .Select(there => figures.Select((own, i) => own.Value + there[i].Value - means[0][i].Value).ToArray()),
        ];
    }

    /// <summary>Half the width of each quantity's interval, by the delta method.</summary>
    private double[] HalfWidths(Func<double[], double[][]> runsAt, int count, bool isExact)
    {
        // A simulated quantity is not smooth, so its differences are taken over a whole standard error, not a hundredth.
        double stretch = isExact ? 1 : 100;
        double[] MeanAndNoise(double[] near)
        {
            double[] far =
            [
                .. Dense
                    .Step(uncertainty.Point, stretch, Dense.Step(near, -1, uncertainty.Point))
                    .Zip(Problem.Parameters, (value, parameter) => Math.Clamp(value, parameter.Lower, parameter.Upper)),
            ];
            double[][] runs = runsAt(far);
            double[] Sum(int odd) =>
                Dense.Combine(
                    runs,
                    [.. runs.Select((_, run) => (run % 2 == 0 ? 1 : odd) / stretch / runs.Length)],
                    runs[0].Length
                );

            // The even runs less the odd ones have the noise of the mean, and none of its signal.
            return [.. Sum(odd: 1), .. Sum(odd: -1)];
        }

        double[] widths = uncertainty.HalfWidths(MeanAndNoise, 2 * count, workers);
        (double[] whole, double[] noise) = (widths[..count], widths[count..]);
        static double Squares(double[] sizes) => sizes.Where(double.IsFinite).Sum(size => size * size);
        double noiseShare = isExact ? 0 : Math.Min(1, Squares(noise) / Squares(whole));
        Details["intervals"] = "95%, from the fit's covariance by the delta method" + uncertainty.Widening;
        if (noiseShare > 0.1)
            Details["intervals"] +=
                $"; about {Words.Decimals(100 * noiseShare, 0)}% of their variance is simulation noise, so raise [{section}] "
                + "runs to narrow them";
        return whole;
    }

    private string Method(LongRunSolution solution, Process process)
    {
        List<string> parts = [];
        if (solution.Exact.Count > 0)
            parts.Add(
                $"exact for {Words.Count(solution.Exact.Count, "group")} of up to {Words.Count(solution.Exact.LargestStates)} "
                    + $"states (residual {Words.Number(solution.Exact.Residual, 1)})"
            );
        if (solution.Simulated > 0)
        {
            string reason =
                process.System.HistoryTerm is { } term ? $", since {Words.Quote(term)} looks at the past"
                : Community.SharesClock ? ", since they share a clock"
                : "";
            parts.Add(
                $"simulated for {Words.Count(solution.Simulated, "agent")}{reason}: {Words.Count(Plan.Runs)} runs of length "
                    + $"{Words.Number(Plan.Duration)}, less the first third of each"
            );
        }
        else if (process.InRun is not null)
        {
            parts.Add($"averaged over {Words.Count(Plan.Runs)} draws of the random effects");
        }
        else if (solution.Runs.Length > 1)
        {
            parts.Add("the path is simulated");
        }
        return parts.Count == 0 ? "every agent is held" : string.Join("; ", parts);
    }

    private IEnumerable<Diagnostic> WarningsOf(LongRunSolution solution)
    {
        string[] Names(List<int> agents) => [.. agents.Select(agent => Community.Agents.Labels[agent])];
        if (solution.Exact.NotUnique.Count > 0)
            yield return LongRunText.NotUnique(Names(solution.Exact.NotUnique));
        if (solution.Exact.Unreliable.Count > 0)
            yield return LongRunText.SolverUnsettled(Names(solution.Exact.Unreliable));
        if (solution.RemembersStart)
            yield return LongRunText.RunsEndedApart(Plan.Duration / 3, Plan.Duration, section);
    }
}
