using Heed.Data;
using Heed.Estimation;
using Heed.LongRun;
using Heed.Numerics;
using Heed.Results;
using Heed.Snapshots;

namespace Heed.Revisions;

/// <summary>
/// The peers or the selection model bound to its data: agents on a network who revise their choices at random times.
/// </summary>
public abstract class RevisionProblem : Problem
{
    private readonly double? clockRate;
    private readonly SnapshotSettings settings;
    private ILikelihood? eventLikelihood;

    private protected RevisionProblem(
        string model,
        RevisionRules rules,
        double? clockRate,
        SnapshotSettings settings,
        RevisionData data,
        FitResult? earlier
    )
        : base(model, earlier)
    {
        (Data, this.clockRate, this.settings) = (data.WithNamedTables(), clockRate, settings);
        RefuseContradictions();
        Community = new Community(rules, Data, Description.Warnings, Description.EarlierCalendar);
        if (
            Data.Observed == Observed.NonDefault
            && Community.Alternatives.Where((_, v) => Community.Forbidden.Forbids(v, 0)).Any()
        )
            throw InputException.AtKey(
                ForbiddenMoves.Key,
                "With the default unobserved, picking it is doing nothing, and cannot be forbidden.",
                "Remove the moves to the default, or [data] observed."
            );
        Community.Describe(Description.Data);
        Log = Data.Events is null ? null : new EventLog(Data.Events, Data, Community);
        Panel = Data.Snapshots is null ? null : new Panel(Data.Snapshots, Data, Community);
    }

    internal RevisionData Data { get; }

    internal Community Community { get; }

    internal EventLog? Log { get; }

    internal Panel? Panel { get; }

    internal abstract IRevisionSystem Behaviour { get; }

    internal override IInfluenceModel? InfluenceModel =>
        Behaviour.PeerVariables.Terms.Length == 0
            ? null
            : new RevisionInfluence(Behaviour, Log, Panel, new(PeerEquations, Description.Specification, Community.Timeline));

    private BoundEquation[] PeerEquations => [.. Equations.Select(one => one.Equation).Where(equation => equation.HasPeerEffects)];

    /// <summary>When observation begins. With no window the world is read as it ends up.</summary>
    internal double StartTime => Log?.Window.Start ?? Panel?.Times[0] ?? Data.Start?.Value ?? Community.Now;

    /// <summary>The equations with terms that the default lacks, each with the parameter of each of its columns, or -1.</summary>
    private protected abstract IEnumerable<(BoundEquation Equation, Func<int, int> ParameterOf)> Equations { get; }

    /// <inheritdoc/>
    public override Evaluation Evaluate(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null)
    {
        if (Panel is null)
            return base.Evaluate(parameters, options);
        double[] point = ParameterSettings.Complete(Parameters, parameters);
        return NewSnapshotEstimator(new Workers(options))
            .Evaluate(point, (options ?? new RunOptions()).Seed)
            .Of(Model, point, Description.Warnings);
    }

    /// <summary>Where choices settle, and how they get there, at a fit's estimates and with its uncertainty.</summary>
    /// <exception cref="InputException">The fit does not suit the model, or the options cannot be used.</exception>
    public Analysis Equilibrium(FitResult fit, LongRunOptions? options = null) => Equilibrium(fit.Values, fit, options);

    /// <summary>Where choices settle, and how they get there, at the given parameters.</summary>
    /// <exception cref="InputException">A parameter is unknown or missing, or the options cannot be used.</exception>
    public Analysis Equilibrium(IReadOnlyDictionary<string, double> parameters, LongRunOptions? options = null) =>
        Equilibrium(parameters, null, options);

    /// <summary>Compares scenarios with the baseline, at a fit's estimates and with its uncertainty.</summary>
    /// <exception cref="InputException">The fit does not suit the model, or a scenario or the options cannot be used.</exception>
    public Analysis WhatIf(FitResult fit, IReadOnlyList<RevisionScenario> scenarios, LongRunOptions? options = null) =>
        WhatIf(fit.Values, fit, scenarios, options);

    /// <summary>Compares scenarios with the baseline, at the given parameters.</summary>
    /// <exception cref="InputException">The parameters, a scenario or the options cannot be used.</exception>
    public Analysis WhatIf(
        IReadOnlyDictionary<string, double> parameters,
        IReadOnlyList<RevisionScenario> scenarios,
        LongRunOptions? options = null
    ) => WhatIf(parameters, null, scenarios, options);

    /// <summary>The same model on another community, with the same categories.</summary>
    internal abstract IRevisionSystem Rebind(Community community, ChoiceRestrictions restrictions);

    internal Analysis WhatIf(
        IReadOnlyDictionary<string, double> parameters,
        FitResult? fit,
        IReadOnlyList<RevisionScenario> scenarios,
        LongRunOptions? options
    ) => new LongRunWhatIf(NewQuery(parameters, fit, options, "whatif", scenarios), scenarios).Run().Under(fit, InfluenceModel);

    internal Analysis Equilibrium(IReadOnlyDictionary<string, double> parameters, FitResult? fit, LongRunOptions? options) =>
        new EquilibriumAnalysis(NewQuery(parameters, fit, options, "equilibrium")).Run();

    internal override ILikelihood Likelihood(RunOptions options, Workers workers)
    {
        if (Panel is not null)
            return NewSnapshotEstimator(workers).Probe(options.Seed);
        if (Log is null)
            throw InputException.AtKey(
                "data.events",
                "There are no choices to explain.",
                "Give [data] events or snapshots, or make some with heed simulate."
            );
        return eventLikelihood ??= NewEventLikelihood(Log, workers);
    }

    internal override void RefuseInestimable(FitOptions options)
    {
        if (
            Community.Timeline.Calendar is not { } calendar
            || options.Fixed.Keys.Any(name => name.Contains("period[", StringComparison.Ordinal))
        )
            return;
        // A change between two sightings may lie in any period that they span.
        IEnumerable<double> Spanned((double From, double To) step) =>
            calendar.Bounds.Where(bound => bound > step.From && bound < step.To).Append(step.From);
        EventsByPeriod.RefuseEmpty(
            Equations.Select(one => one.Equation),
            Community.Timeline,
            Panel is null ? "event" : "change of a choice",
            Panel?.ChangeSpans.Distinct().SelectMany(Spanned) ?? Log?.Within(Log.Window).Select(revision => revision.Time) ?? []
        );
    }

    private protected static (BoundEquation Equation, Func<int, int> ParameterOf) InOrder(BoundEquation equation) =>
        (equation, column => equation.FirstParameter + column);

    private protected abstract ILikelihood NewEventLikelihood(EventLog log, Workers workers);

    private protected abstract Table Predictions(double[] parameters, Workers workers);

    private protected override Table Predictions(Uncertainty parameters, RunOptions options) =>
        parameters.Blanked(point => Predictions(point, new Workers(options)), new Workers(options).Serial);

    private protected override FitResult Estimate(FitOptions options, Workers workers)
    {
        RefuseInestimable(options);
        FitResult fit = Maximize(options, workers);
        if (!fit.Converged || options.EstimatesOnly)
            return fit;
        (var uncertainty, int said) = (new Uncertainty(Parameters, fit), fit.CodedFindings.Count);
        fit = Illustrate(fit, uncertainty, workers);
        if (!Behaviour.Changes.AreNone && fit.CodedFindings.Count > said)
        {
            Window window = Log?.Window ?? Panel!.Window;
            fit = fit with { CodedFindings = [.. fit.CodedFindings, RevisionText.FindingsDated(window.At(window.End))] };
        }
        fit = BaselineOverTime.AddTo(fit, Equations, Community.Timeline, uncertainty, workers);
        fit = FittedEvents.AddTo(fit, this, uncertainty.Point, options.Seed, workers);
        Plot.Links? links = Plot.Links.Of(Community.Network, Community.Agents.Labels);
        Plot?[] plots =
        [
            links is not null && Community.Timeline.Links.IsDated
                ? links with { Caption = $"Every pair that is ever linked. {links.Caption}" }
                : links,
            PathCheck.Draw(this, [.. fit.Parameters.Select(row => row.Estimate)], options.Seed, workers),
        ];
        return fit with { Plots = [.. fit.Plots, .. plots.OfType<Plot>()] };
    }

    /// <summary>Adds the model's own charts and findings to a converged fit.</summary>
    private protected abstract FitResult Illustrate(FitResult fit, Uncertainty uncertainty, Workers workers);

    private FitResult Maximize(FitOptions options, Workers workers)
    {
        if (Panel is not null)
            return NewSnapshotEstimator(workers).Fit(options);
        return Likelihood(options, workers).Observations > 0
            ? base.Estimate(options, workers)
            : throw InputException.AtKey(
                "data.start",
                $"No event lies in the window {Log!.Window}.",
                "Check [data] start and end against the log's times."
            );
    }

    /// <summary>Describes the events or the snapshots, and returns a rate of revisions that suits them.</summary>
    /// <param name="habit">The variable by which an agent's own choice enters the model, if any.</param>
    private protected double DescribeChoices(string? habit)
    {
        Panel?.Describe(Description);
        if (Log is not null)
            LogSummary.Describe(Log, Community, clockRate, Description);
        if (habit is not null && (Panel is not null || Log?.Observed == Observed.Changes))
            Description.Warnings.Add(RevisionText.HabitOrSlowClock(habit, Panel is not null, clockRate is not null));
        if (Log is null)
            return Panel?.TypicalRate ?? 1;
        double loggedRate = Math.Max(1, Log.Within(Log.Window).Count()) / Community.Timeline.Presence.Total(Log.Window);
        if (!double.IsFinite(loggedRate))
            throw InputException.AtKey(
                "data.start",
                $"Nobody is present from {Log.Window}.",
                "Check the agents' entries and exits."
            );
        return Log.Observed == Observed.Revisions ? loggedRate : 2 * loggedRate;
    }

    private LongRunQuery NewQuery(
        IReadOnlyDictionary<string, double> parameters,
        FitResult? fit,
        LongRunOptions? options,
        string section,
        IEnumerable<RevisionScenario>? scenarios = null
    )
    {
        var model = new LongRunModel(this, Behaviour, Data, Panel?.Choices(^1), Rebind)
        {
            StartTime = Panel?.Times[^1] ?? Log?.Window.Start ?? Data.Start?.Value,
            EndTime = Panel?.Times[^1] ?? Log?.Window.End ?? Data.End?.Value,
        };
        return new(
            model,
            parameters,
            fit,
            options ?? new(),
            section,
            [.. scenarios?.Select(one => one.From).OfType<Moment>() ?? []]
        );
    }

    private SnapshotEstimator NewSnapshotEstimator(Workers workers) => new(Behaviour, Panel!, Parameters, settings, workers);

    private void RefuseContradictions()
    {
        if (Data.Events is not null && Data.Snapshots is not null)
            throw InputException.AtKey("data.snapshots", "The data have both events and snapshots.", "Keep one of them.");
        if (Data.Observed == Observed.NonDefault && Data.Snapshots is not null)
            throw InputException.AtKey("data.observed", "Snapshots show every alternative, the default too.", "Remove this key.");
        if (Data.Observed == Observed.NonDefault && clockRate is null)
        {
            throw InputException.AtKey(
                "data.observed",
                "With the default unobserved, a slow clock cannot be told from choosing the default.",
                "Give a fixed [clock] rate."
            );
        }
    }
}
