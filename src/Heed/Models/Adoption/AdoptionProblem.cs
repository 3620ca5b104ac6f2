using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>The adoption model bound to its data.</summary>
public sealed class AdoptionProblem : Problem
{
    private const int EvaluationDraws = 2048;

    private readonly AdoptionSample? sample;
    private readonly AdoptionData data;
    private readonly bool isOneCount;

    internal AdoptionProblem(AdoptionModel model, AdoptionData data, FitResult? earlier)
        : base("adoption", earlier)
    {
        Validate(model);
        (Specification, this.data) = (model, data = data.WithNamedTables());
        AdoptionWorld world = AdoptionWorld.Read(model, data, Description);
        world.Describe(Description.Data);
        Outcomes = new Outcomes(model, data, world.Roster.Agents, world.Timeline.Presence, Description.Warnings);
        Equation = new RateEquation(model, world, Description);
        if (Equation.Design.Columns.Count == 0)
            throw InputException.AtKey(
                RateEquation.Key,
                "The formula has no terms.",
                "Write 1 for a rate that is the same for all."
            );
        Description.CompareWithEarlier();
        Parameter[] declared = Declare();
        Equation.Unknown = EffectSet.Declare([Equation.Effects], declared, world.Roster.UnitsBy, Description);
        Parameters = declared;
        if (!Outcomes.AreObserved)
            return;
        sample = new AdoptionSample(Equation, Outcomes, data.RanksWithin, Description.Warnings);
        if (Equation.Unknown is not null)
            Random = new AdoptionEffects(model, sample, data.RanksWithin, Description.Warnings);
        isOneCount = sample.IsOneCount;
        AdoptionSummary.Describe(model, sample, Description);
        if (isOneCount && Parameters.Count > 1)
            Description.Warnings.Add(AdoptionWarnings.OneCount());
    }

    internal AdoptionModel Specification { get; }

    internal RateEquation Equation { get; }

    internal Outcomes Outcomes { get; }

    internal AdoptionSample? Observed => sample;

    internal override IReadOnlyList<Parameter> Parameters { get; }

    internal override IInfluenceModel? InfluenceModel =>
        Equation.HasPeerEffects
            ? new AdoptionInfluence(Equation, Outcomes, sample, Description)
            {
                IsExact = sample?.Builder.Factors.Split(Specification.ExactLimit) is (_, []),
            }
            : null;

    /// <summary>Null without random effects, or without adoptions to explain.</summary>
    internal AdoptionEffects? Random { get; }

    /// <summary>How any random effects enter a result that is simulated.</summary>
    internal IEnumerable<Diagnostic> SimulationNotes =>
        Equation.Unknown is { } effects ? [EffectsText.DrawnAfresh(effects.Units.Noun)] : [];

    private AdoptionSample Sample
    {
        get
        {
            Column adopted = Equation.Agents.Table!.Require("adopted");
            return Outcomes.Exposed.Length > 0 ? sample!
                : Outcomes.AtRisk.Length > 0
                    ? throw adopted.Origin.Error(
                        "Nobody who could adopt is present between the start and the horizon.",
                        "Write entries and exits as the times of adoption are written, and check [data] start."
                    )
                : throw adopted.Origin.Error(
                    "Everyone had adopted at the start, so there is nothing to explain.",
                    "Time 0 marks those people only."
                );
        }
    }

    /// <summary>
    /// Each person's chance of adopting, its change when peers adopt first and her expected time; the course of diffusion;
    /// and who moved first. Intervals come from the fit. The model's page in the docs lists the tables.
    /// </summary>
    /// <exception cref="InputException">The fit is of another model, or an option cannot be used.</exception>
    public Analysis Effects(FitResult fit, DiffusionOptions? options = null) =>
        new EffectsAnalysis(Forecaster(fit.Values, fit, options, "predict")).Run().Under(fit, InfluenceModel);

    /// <summary>The same at given parameters, and so without intervals.</summary>
    /// <exception cref="InputException">A parameter is unknown or missing, or an option cannot be used.</exception>
    public Analysis Effects(IReadOnlyDictionary<string, double> parameters, DiffusionOptions? options = null) =>
        new EffectsAnalysis(Forecaster(parameters, null, options, "predict")).Run();

    /// <summary>
    /// Diffusion under each scenario beside the baseline, and the best people to seed, with intervals from the fit.
    /// </summary>
    /// <exception cref="InputException">The fit is of another model, or a scenario or an option cannot be used.</exception>
    public Analysis WhatIf(FitResult fit, IReadOnlyList<AdoptionScenario>? scenarios = null, DiffusionOptions? options = null) =>
        new AdoptionWhatIf(Forecaster(fit.Values, fit, options, "whatif")).Run(scenarios).Under(fit, InfluenceModel);

    /// <summary>The same at given parameters, and so without intervals.</summary>
    /// <exception cref="InputException">A parameter is unknown or missing, or a scenario or an option cannot be used.</exception>
    public Analysis WhatIf(
        IReadOnlyDictionary<string, double> parameters,
        IReadOnlyList<AdoptionScenario>? scenarios = null,
        DiffusionOptions? options = null
    ) => new AdoptionWhatIf(Forecaster(parameters, null, options, "whatif")).Run(scenarios);

    /// <summary>
    /// Rates by the number of adopting peers, with no formula, from the numbers of adopters in small blocks of like people.
    /// </summary>
    /// <exception cref="InputException">The model or an option does not allow it.</exception>
    public Analysis Identify(AdoptionIdentifyOptions? options = null) =>
        new RateIdentification(this, options ?? new AdoptionIdentifyOptions(), null).Run();

    /// <summary>The same from the model's exact probabilities: what endless copies of these blocks would show.</summary>
    /// <exception cref="InputException">
    /// A parameter is unknown or missing, or the model or an option does not allow it.
    /// </exception>
    public Analysis IdentifyExact(IReadOnlyDictionary<string, double> parameters, AdoptionIdentifyOptions? options = null) =>
        new RateIdentification(
            this,
            options ?? new AdoptionIdentifyOptions(),
            ParameterSettings.Complete(Parameters, parameters)
        ).Run();

    internal override ILikelihood Likelihood(RunOptions options, Workers workers)
    {
        // A check, which comes with the options of a fit, needs no precision.
        bool isCheck = options is FitOptions;
        if (isCheck)
            RefuseEmptyPeriods();
        FactorBuilder builder = Sample.Builder;
        if (Random is not null)
            return IntegratedLikelihood.For(Random.Conditional(workers), options);
        DrawPlan plan = DrawPlan.For(
            builder.Factors,
            Specification.ExactLimit,
            isCheck ? null : Specification.Draws,
            isCheck ? DrawPlan.Fewest : EvaluationDraws
        );
        BlockFactor[] Build(double[] centre) =>
            isCheck
                ? builder.Build(plan, centre, options.Seed, workers)
                : builder.BuildAt(plan, centre, options.Seed, workers).Factors;
        return new PointLikelihood(Sample, centre => new AdoptionLikelihood(Sample, Build(centre)));
    }

    internal override void RefuseInestimable(FitOptions options) => Random?.Set.RefuseOneUnit(options);

    private protected override FitResult Estimate(FitOptions options, Workers workers)
    {
        Diagnostic[] cautions = [.. AdoptionSummary.CheckErrors(Sample, options)];
        RefuseEmptyPeriods();
        var estimation = new AdoptionFit(Specification, Sample, Parameters, options, workers);
        RefuseInestimable(options);
        FitResult fit =
            Random is not null ? new EffectsFit(Random.Conditional(workers), Parameters, options, workers).Run()
            : isOneCount ? FitOneCount(options, workers)
            : estimation.Run();
        fit = fit with { CodedWarnings = [.. fit.CodedWarnings, .. cautions] };
        if (options.EstimatesOnly)
            return fit;
        if (fit.Converged)
        {
            Uncertainty uncertainty = UncertaintyOf(fit.Values, fit);
            fit = AdoptionSummary.WithEffects(fit, Sample, uncertainty, options.Seed, workers);
            // A window may span several periods, so that their adoptions cannot be counted.
            if (Equation.Timeline.Calendar is not null && Outcomes.HasWindows)
                fit = BaselineOverTime.AddTo(fit, [Equation], Equation.Timeline, uncertainty, workers);
            else if (Equation.Timeline.Calendar is not null)
            {
                AdoptionSample given = Random?.AtPosterior(uncertainty.Point, workers) ?? Sample;
                fit = AdoptionsByPeriod.AddTo(
                    fit,
                    given,
                    estimation.Maximised ?? Random!.Exact(given, workers),
                    uncertainty,
                    workers
                );
                fit = EffectsText.NoteOnPeriods(fit, Random?.Set.Units.Noun);
            }
        }
        return !Specification.Compare ? fit
            : Equation.Peers.IsPlain && Equation.Changes.AreNone
                ? new LinearComparison(Sample, workers).AddTo(fit, options.ClusterInUse)
            : fit with { CodedWarnings = [.. fit.CodedWarnings, AdoptionWarnings.NoComparisonOfChanges()] };
    }

    private protected override Table Predictions(Uncertainty parameters, RunOptions options) =>
        new EffectsAnalysis(
            new DiffusionForecaster(this, parameters, options.Onto(new DiffusionOptions()), "predict")
        ).Predictions();

    private protected override NullModel? NullModelOf(FitResult fit, Workers workers)
    {
        AdoptionModel constant = Specification with { Rate = "1", RateRandom = null, Compare = false };

        // Entries and exits are columns of the agents, unless a formula reads those as covariates.
        Table agents = data.Agents!;
        if (Equation.Timeline.Presence.IsAlways)
            agents = new Table(
                agents.Origin,
                agents
                    .Columns.Except([
                        Presence.ColumnOf(agents, Presence.EntersRole),
                        Presence.ColumnOf(agents, Presence.ExitsRole),
                    ])
                    .OfType<Column>()
            );
        AdoptionProblem plain = constant.Bind(data with { Agents = agents, Edges = null, Dynamics = new Dynamics() });
        bool hasMoments =
            Outcomes.AreExact || Outcomes.HasWindows && !Array.TrueForAll(Outcomes.Adopters, Outcomes.IsInWindow);
        return new NullModel(MaximumOf(plain, workers), "one rate for all", hasMoments);
    }

    // They need the workers, so Estimate adds them.
    private protected override IEnumerable<Diagnostic> Findings(FitResult fit) => [];

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate) =>
        AdoptionFitText.OfBoundary(estimate.Status, Equation.Design.Columns[parameter], Equation.IsPeerEffect(parameter));

    private static void Validate(AdoptionModel model)
    {
        if (model.ExactLimit is < 0 or > Factorization.MostExact)
            throw InputException.AtKey(
                "estimation.exact_limit",
                $"The exact method cannot take {Words.Count(model.ExactLimit, "coupled adopter")}.",
                $"Give 0 to {Factorization.MostExact}; each one more doubles its time and memory."
            );
        if (model.Draws is < 1 or > DrawPlan.Most)
            throw InputException.AtKey(
                "estimation.draws",
                $"There cannot be {Words.Count(model.Draws.Value)} draws.",
                $"Give 1 to {Words.Count(DrawPlan.Most)}."
            );
        if (
            model.Alternatives is { } names
            && (names.Count < 2 || names.Any(string.IsNullOrWhiteSpace) || names.Distinct().Count() < names.Count)
        )
            throw InputException.AtKey(
                "alternatives",
                "There must be two or more alternatives, with distinct names.",
                "List the name of not adopting first."
            );
    }

    private void RefuseEmptyPeriods() =>
        EventsByPeriod.RefuseEmpty(
            [Equation],
            Equation.Timeline,
            "adoption",
            Outcomes.Adopters.SelectMany(agent => Equation.WorldsOf(agent, Outcomes))
        );

    private Parameter[] Declare()
    {
        // The rate at which as many like people would adopt by the horizon.
        double share = (Outcomes.Adopters.Length + 0.5) / (Outcomes.Exposed.Length + 1),
            logRate = Math.Log(-Math.Log(1 - share) / Outcomes.Horizon / Equation.Options.Count);
        Design design = Equation.Design;
        string first = design.TermOf(0);
        bool firstIsConstant = first == Design.Intercept || design.Levels.ContainsKey(first) && !Equation.IsPeerEffect(0);
        return
        [
            .. design.Columns.Select(
                (name, column) =>
                    new Parameter($"rate.{name}") { Start = firstIsConstant && design.TermOf(column) == first ? logRate : 0 }
            ),
        ];
    }

    private DiffusionForecaster Forecaster(
        IReadOnlyDictionary<string, double> values,
        FitResult? fit,
        DiffusionOptions? options,
        string section
    ) => new(this, UncertaintyOf(values, fit), options ?? new DiffusionOptions(), section);

    /// <summary>
    /// One count determines one parameter. Left free, the others would run off to wherever that count is most certain.
    /// </summary>
    private FitResult FitOneCount(FitOptions options, Workers workers)
    {
        Parameter[] free = [.. ParameterSettings.Restrict(Parameters, options).Where(parameter => !parameter.IsFixed)];
        var held = new Dictionary<string, double>(options.Fixed);
        foreach (Parameter parameter in free.Skip(1))
            held[parameter.Name] = parameter.Start;
        FitResult fit = new AdoptionFit(Specification, Sample, Parameters, options with { Fixed = held }, workers).Run();
        ParameterEstimate Arbitrary(ParameterEstimate row) =>
            free.Any(parameter => parameter.Name == row.Name)
                ? new ParameterEstimate(row.Name, row.Estimate, ParameterStatus.Unidentified)
                : row;
        return free.Length < 2
            ? fit
            : fit with
            {
                Parameters = [.. fit.Parameters.Select(Arbitrary)],
                Covariance = null,
                FlatDirections = null,
                Parts = [],
            };
    }
}
