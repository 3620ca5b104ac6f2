using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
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
    private IConditionalLikelihood? conditional;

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
        Community = new Community(rules, UsualExposure.AddTo(rules, Data), Description.Warnings, Description.EarlierCalendar);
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
        if (UsualExposure.AddedTo(Data.Dynamics.Covariates) is [_, ..] inherited)
            Description.Warnings.Add(RevisionText.UsualInherited(inherited));
        Log = Data.Events is null ? null : new EventLog(Data.Events, Data, Community);
        Panel = Data.Snapshots is null ? null : new Panel(Data.Snapshots, Data, Community);
    }

    internal RevisionData Data { get; }

    internal Community Community { get; }

    internal EventLog? Log { get; }

    internal Panel? Panel { get; }

    /// <summary>The most joint choices of a group whose long run is solved exactly.</summary>
    internal int LongRunStates => settings.LongRunStates;

    internal abstract IRevisionSystem Behaviour { get; }

    /// <summary>Null without random effects. With them, <see cref="Behaviour"/> is that of agents whose effects are 0.</summary>
    internal EffectSet? Effects { get; private set; }

    internal override IEnumerable<Diagnostic> PredictionNotes =>
        Effects is null ? []
        : HasChoices ? [EffectsText.AtPosteriorMeans("the predictions", Effects.Units.Noun)]
        : [EffectsText.AtMedian("the predictions", Effects.Units.Noun)];

    private protected virtual IEnumerable<EffectTerms> RandomTerms => Equations.Select(one => one.Equation.Effects);

    private bool HasChoices => Log is not null || Panel is not null;

    internal override IInfluenceModel? InfluenceModel =>
        Behaviour.PeerVariables.Terms.Length == 0
            ? null
            : new RevisionInfluence(Behaviour, Log, Panel, new(PeerEquations, Description.Specification, Community.Timeline))
            {
                Drawn = Effects is null ? null : random => Given(Effects.Draw(random)),
                SnapshotSettings = settings,
            };

    private BoundEquation[] PeerEquations =>
        [.. Equations.Select(one => one.Equation).Where(equation => equation.HasPeerEffects)];

    /// <summary>When observation begins. With no window the world is read as it ends up.</summary>
    internal double StartTime => Log?.Window.Start ?? Panel?.Times[0] ?? Data.Start?.Value ?? Community.Now;

    /// <summary>The equations with terms that the default lacks, each with the parameter of each of its columns, or -1.</summary>
    private protected abstract IEnumerable<(BoundEquation Equation, Func<int, int> ParameterOf)> Equations { get; }

    /// <inheritdoc/>
    public override Evaluation Evaluate(IReadOnlyDictionary<string, double> parameters, RunOptions? options = null)
    {
        if (Panel is null || Effects is not null)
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

    /// <summary>How agents behave with these random effects; as ever, where the model has none.</summary>
    internal IRevisionSystem Given(EffectValues? effects) =>
        effects is null ? Behaviour : Rebind(Community.With(effects), ChoiceRestrictions.Nothing);

    /// <summary>How they behave with any random effects at their posterior means.</summary>
    internal IRevisionSystem AtPosterior(double[] parameters, Workers workers) =>
        Given(Effects is not null && HasChoices ? new Posterior(Conditional(workers), parameters, workers).Means : null);

    /// <summary>How they behave in one run of a simulation, for which any random effects are drawn afresh.</summary>
    internal IRevisionSystem InRun(long seed, int run = 0) => Given(Effects?.Draw(seed, run));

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
        if (Effects is not null && HasChoices)
            return IntegratedLikelihood.For(Conditional(workers), options);
        if (Panel is not null)
            return NewSnapshotEstimator(workers).Probe(options.Seed);
        if (Log is null)
            throw InputException.AtKey(
                "data.events",
                "There are no choices to explain.",
                "Give [data] events or snapshots, or make some with heed simulate."
            );
        return eventLikelihood ??= Community.SharesClock
            ? new SharedClockLikelihood(Behaviour, Log, Parameters.Count, workers)
            : NewEventLikelihood(Log, workers);
    }

    internal override void RefuseInestimable(FitOptions options)
    {
        Effects?.RefuseOneUnit(options);
        if (Community.SharesClock && Log is not null && options.ErrorKind == StandardErrors.Robust)
            SharedClockLikelihood.RefuseFewRings(Log, EquilibriumChecks.Enough(Parameters.Count));
        if (Panel is { LinksWaves: false })
        {
            if (Effects is null)
                NewSnapshotEstimator(new Workers(options)).Validate(options);
            return;
        }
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

    /// <summary>The likelihood of a log given the random effects, from the system in which each of them is 1.</summary>
    private protected abstract IConditionalLikelihood NewConditional(IRevisionSystem system, EventLog log, Workers workers);

    /// <summary>Finds the random effects among the parameters.</summary>
    private protected Parameter[] WithEffects(Parameter[] parameters)
    {
        if (Data.Equilibrium == InEquilibrium.EveryWave)
            EquilibriumRules.HoldClock(parameters);
        Effects = EffectSet.Declare(
            RandomTerms,
            parameters,
            (by, key) => EffectUnits.Among(Community.Agents, by, key),
            Description
        );
        if (Effects is not null && !SharedClockLikelihood.Factorizes(Behaviour, Data.Observed))
            throw SharedClockEffects.Refusal(Effects.Key, Data.Observed);
        if (Panel is not null)
            Effects?.RefuseLinksAcross(Behaviour.Influence, Community.Agents.Labels, "With snapshots");
        return parameters;
    }

    /// <summary>The system at each node of a rule for means over the random effects.</summary>
    private protected (T System, double Weight)[] OverEffects<T>()
        where T : IRevisionSystem =>
        Effects is null ? [((T)Behaviour, 1)] : [.. Effects.Quadrature().Select(node => ((T)Given(node.Values), node.Weight))];

    private protected abstract Table Predictions(IRevisionSystem system, double[] parameters, Workers workers);

    private protected override Table Predictions(Uncertainty parameters, RunOptions options) =>
        parameters.Blanked(
            point => Predictions(AtPosterior(point, new Workers(options)), point, new Workers(options)),
            new Workers(options).Serial
        );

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
        bool followsTime = Panel is not { LinksWaves: false };
        fit = followsTime ? FittedEvents.AddTo(fit, this, uncertainty.Point, options.Seed, workers) : fit;
        fit = EffectsText.NoteOnPeriods(fit, Effects?.Units.Noun);
        Plot.Links? links = Plot.Links.Of(Community.Network, Community.Agents.Labels);
        Plot?[] plots =
        [
            links is not null && Community.Timeline.Links.IsDated
                ? links with { Caption = $"Every pair that is ever linked. {links.Caption}" }
                : links,
            followsTime ? PathCheck.Draw(this, [.. fit.Parameters.Select(row => row.Estimate)], options.Seed, workers) : null,
        ];
        return fit with { Plots = [.. fit.Plots, .. plots.OfType<Plot>()] };
    }

    private protected override NullModel? NullModelOf(FitResult fit, Workers workers) =>
        Log is null ? Panel!.EqualShares(fit.Observations) : LogSummary.EqualShares(Log, Community);

    /// <summary>Adds the model's own charts and findings to a converged fit.</summary>
    private protected abstract FitResult Illustrate(FitResult fit, Uncertainty uncertainty, Workers workers);

    private FitResult Maximize(FitOptions options, Workers workers)
    {
        FitResult Integrated() => new EffectsFit(Conditional(workers), Parameters, options, workers).Run();
        if (Panel is not null)
            return Effects is null
                ? NewSnapshotEstimator(workers).Fit(options)
                : NewSnapshotEstimator(workers).Checked(Integrated(), options);
        return Likelihood(options, workers).Observations > 0
            ? Effects is null
                ? base.Estimate(options, workers)
                : Integrated()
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
        if (Panel is { Equilibrium: not InEquilibrium.None })
            EquilibriumRules.Describe(Behaviour, Panel, settings, habit, Description.Warnings);
        if (habit is not null && (Panel is { LinksWaves: true } || Log?.Observed == Observed.Changes))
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
            Effects = Effects,
            Traits = UsualExposure.AddedTo(Community.Timeline.Covariates.Select(table => table.Table)),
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

    private IConditionalLikelihood Conditional(Workers workers)
    {
        if (conditional is not null)
            return conditional;
        IRevisionSystem system = Given(EffectValues.One);
        if (Panel is not null)
            return conditional = new SnapshotEstimator(system, Panel, Parameters, settings, workers).Given(Effects!);
        IConditionalLikelihood independent = NewConditional(system, Log!, workers);
        return conditional = Community.SharesClock
            ? new SharedClockEffects(independent, system, Log!, Parameters.Count, workers)
            : independent;
    }

    private SnapshotEstimator NewSnapshotEstimator(Workers workers) => new(Behaviour, Panel!, Parameters, settings, workers);

    private void RefuseContradictions()
    {
        if (Data.Events is not null && Data.Snapshots is not null)
            throw InputException.AtKey("data.snapshots", "The data have both events and snapshots.", "Keep one of them.");
        if (Data.Events is not null && Data.Equilibrium != InEquilibrium.None)
            throw InputException.AtKey(
                RevisionData.EquilibriumKey,
                "Only waves of snapshots can be draws from the long run, and these data are a log.",
                "Remove this key, or give snapshots."
            );
        if (Data.Observed == Observed.NonDefault && (Data.Snapshots is not null || Data.Equilibrium != InEquilibrium.None))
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
