using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Expansion;

/// <summary>The expansion model bound to its data.</summary>
public sealed class ExpansionProblem : Problem
{
    private const int PosteriorDraws = 500;

    private readonly string[] formulaNames;
    private OpeningLikelihood? likelihood;
    private IConditionalLikelihood? conditional;

    internal ExpansionProblem(ExpansionModel model, ExpansionData data, FitResult? earlier, Inherited? inherited = null)
        : base("expansion", earlier)
    {
        (Specification, Data) = (model, data.WithNamedTables());
        formulaNames = inherited?.FormulaNames ?? model.FormulaNames;
        var industry = new Industry(Data, formulaNames, Description.Warnings);
        (LinkTable links, Network linked) = MarketLinks.Read(model, Data, industry, Description.Warnings);
        Candidates = links.Network;
        Network? found = MarketLinks.FoundBy(earlier, industry.Markets, links);
        Timeline timeline = ReadTimeline(industry, links, inherited?.Calendar);
        System = ExpansionSystem.Bind(model, industry, timeline, inherited?.Network ?? found ?? linked, Description);
        Parameter[] declared = System.Parameters();
        (System, Parameters) = (
            System with
            {
                Unknown = ExpansionEffects.Declare(model, System, declared, Description),
            },
            declared
        );
        SearchedFit.Validate(model, System, Candidates);
        AwaitsSearch = model.Search && found is null;

        industry.Describe(Description.Data);
        Network described = AwaitsSearch ? Candidates : System.Network;
        Description.Data[AwaitsSearch ? "candidate links" : "links"] = MarketLinks
            .Among(links, described)
            .Describe(MarketLinks.Describe(described));
        if (timeline.Covariates.Count > 0)
            Description.Data["covariates"] = string.Join("; ", timeline.Covariates.Select(table => table.Describe()));
        Description.CompareWithEarlier();
        Description.Warnings.AddRange(ExpansionChecks.BeforeFitting(System, model, described.Links));
    }

    internal ExpansionModel Specification { get; }

    internal ExpansionData Data { get; }

    internal ExpansionSystem System { get; }

    /// <summary>The links from which a search starts.</summary>
    internal Network Candidates { get; }

    /// <summary>Whether the model asks for a search whose result is not at hand.</summary>
    internal bool AwaitsSearch { get; }

    internal override IReadOnlyList<Parameter> Parameters { get; }

    internal override IInfluenceModel? InfluenceModel =>
        System.UsesNeighbors ? new ExpansionInfluence(System, Description) : null;

    /// <summary>The shares of unserved, monopoly and duopoly markets over time, as fitted and under each scenario.</summary>
    /// <param name="fit">The estimates, their covariance matrix, and the links if it searched for them.</param>
    /// <param name="scenarios">When null or empty: full attention, and no attention across markets.</param>
    /// <param name="options">The histories to simulate.</param>
    /// <exception cref="InputException">The fit, a scenario or the options do not suit the model.</exception>
    public Analysis WhatIf(FitResult fit, IReadOnlyList<ExpansionScenario>? scenarios = null, HistoryOptions? options = null) =>
        new MarketStructure(Under(fit), fit.Values, fit, options ?? new HistoryOptions())
            .Compare(scenarios)
            .Under(fit, InfluenceModel);

    /// <summary>The same at known parameters, so that the bands show chance alone.</summary>
    /// <exception cref="InputException">The parameters, a scenario or the options do not suit the model.</exception>
    public Analysis WhatIf(
        IReadOnlyDictionary<string, double> parameters,
        IReadOnlyList<ExpansionScenario>? scenarios = null,
        HistoryOptions? options = null
    ) => new MarketStructure(this, parameters, null, options ?? new HistoryOptions()).Compare(scenarios);

    /// <summary>
    /// The chance that each firm opens a store in each market within a horizon, at a fit's estimates and links. Its intervals
    /// include the estimates' uncertainty, if the fit has standard errors.
    /// </summary>
    /// <exception cref="InputException">The fit or the options do not suit the model.</exception>
    public Analysis Forecast(FitResult fit, HistoryOptions? options = null)
    {
        ExpansionProblem problem = Under(fit);
        return new ForecastReport(problem, problem.UncertaintyOf(fit.Values, fit), options ?? new HistoryOptions()).Analyze();
    }

    /// <summary>The same at known parameters, so that the ranges of openings show chance alone.</summary>
    /// <exception cref="InputException">The parameters or the options do not suit the model.</exception>
    public Analysis Forecast(IReadOnlyDictionary<string, double> parameters, HistoryOptions? options = null) =>
        new ForecastReport(this, PointOf(parameters), options ?? new HistoryOptions()).Analyze();

    /// <summary>
    /// Fits this model and one with full attention without the window's last part, and scores both on that part.
    /// </summary>
    /// <param name="holdout">The length of the part that is held out.</param>
    /// <param name="options">The settings of the fits.</param>
    /// <param name="histories">The number of histories behind each model's forecast.</param>
    /// <exception cref="InputException">The holdout leaves nothing to fit, or the options do not suit the model.</exception>
    public Analysis Backtest(double holdout, FitOptions? options = null, int histories = OpeningForecast.DefaultHistories) =>
        new Backtest(this, holdout, histories, options ?? new FitOptions()).Run();

    internal override FitResult Run(FitOptions options)
    {
        FitResult fit = SearchedInference.Reworded(base.Run(options with { LinksAreSearched = Specification.Search }));
        return Description.Warnings.Find(note => note.Code == "not_own_rival") is { } held
            ? fit with { Details = new OrderedDictionary<string, string>(fit.Details) { ["named rivals"] = held.Message } }
            : fit;
    }

    internal override ILikelihood Likelihood(RunOptions options, Workers workers) =>
        System.Unknown is null || Data.Openings is null
            ? Plain(workers)
            : IntegratedLikelihood.For(Conditional(workers), options);

    /// <summary>
    /// What the openings up to a time say of the random effects; null without effects, or before the data begin.
    /// </summary>
    internal LearntEffects? LearntBy(double time, double[] parameters, Workers workers)
    {
        Window window = System.Industry.Window;
        if (System.Unknown is null || Data.Openings is null || time <= window.Start)
            return null;
        ExpansionData before = Data with { Start = window.At(window.Start), End = window.At(time) };
        var problem =
            time >= window.End
                ? this
                : new ExpansionProblem(
                    Specification,
                    before,
                    new FitResult { Levels = Description.Levels },
                    new(formulaNames, System.Timeline.Calendar, System.Network)
                );
        return new LearntEffects(problem.Conditional(workers), parameters, PosteriorDraws, seed: 0, workers);
    }

    private IConditionalLikelihood Conditional(Workers workers) => conditional ??= ExpansionEffects.Conditional(System, workers);

    private OpeningLikelihood Plain(Workers workers)
    {
        if (Data.Openings is null)
            throw InputException.AtKey(
                "data.openings",
                "There are no openings to explain.",
                "Give [data] openings, or make some with heed simulate."
            );
        if (likelihood is not null)
            return likelihood;
        var builder = new MarketSpells(System);
        return likelihood = new OpeningLikelihood(builder, builder.BuildAll(workers));
    }

    internal override void RefuseInestimable(FitOptions options)
    {
        System.Unknown?.RefuseOneUnit(options);
        EventsByPeriod.RefuseEmpty(
            System.Equations,
            System.Timeline,
            "opening",
            System.Industry.Openings.Select(one => one.Time)
        );
    }

    /// <summary>The same model on data with another window, with these periods and, if one is given, this network.</summary>
    internal ExpansionProblem On(ExpansionData data, Calendar? calendar, Network? network = null) =>
        new(Specification, data, null, new Inherited(formulaNames, calendar, network));

    /// <summary>The same model, or one with another utility, on a given network and with every market considered.</summary>
    internal ExpansionProblem WithFullAttention(Network network, string? utility = null) =>
        new(
            Specification with
            {
                Attention = null,
                AttentionRandom = null,
                UtilityRandom = utility is null ? Specification.UtilityRandom : ExpansionEffects.OfBothEquations(Specification),
                Utility = utility ?? Specification.Utility,
                Search = false,
            },
            Data,
            new FitResult { Levels = Description.Levels },
            new Inherited(formulaNames, System.Timeline.Calendar, network)
        );

    /// <summary>The estimates, after a search if the model has one, with the system and likelihood of their network.</summary>
    internal (FitResult Fit, ExpansionSystem System, OpeningLikelihood Likelihood) EstimateAlone(
        FitOptions options,
        Workers workers
    )
    {
        OpeningLikelihood fitted = Plain(workers);
        if (fitted.Observations == 0)
        {
            throw InputException.AtKey(
                "data.start",
                $"No opening lies in the window {System.Industry.Window}.",
                "Check [data] start and end against the dates of the openings."
            );
        }

        RefuseInestimable(options);
        if (System.Unknown is not null)
            return EstimateWithEffects(options, workers);
        (FitResult fit, fitted, Network network) = Specification.Search
            ? new TestedSearch(this, options, workers).Run()
            : (Estimator.Fit(fitted, Parameters, options, workers), fitted, System.Network);
        double[] estimates = ParameterSettings.Complete(Parameters, fit.Values);
        Diagnostic[] warnings =
        [
            .. fit.CodedWarnings,
            .. ExpansionChecks.OfClock(fitted, estimates, workers),
            .. ExpansionChecks.OfBatches(fitted, fit, estimates, workers),
        ];
        return (fit with { CodedWarnings = warnings }, System with { Network = network }, fitted);
    }

    /// <summary>What to know about any result that is simulated from this problem.</summary>
    internal IEnumerable<Diagnostic> SimulationWarnings(double from)
    {
        foreach (Diagnostic warning in Description.Warnings)
            yield return warning;
        if (AwaitsSearch)
            yield return ExpansionWarnings.ListedLinksUsed();
        if (System.Industry.Changes.Any(change => change.Closed > 0 && change.Time >= from))
            yield return ExpansionWarnings.Closings();
    }

    private protected override FitResult Estimate(FitOptions options, Workers workers)
    {
        (FitResult fit, ExpansionSystem system, OpeningLikelihood fitted) = EstimateAlone(options, workers);
        if (!fit.Converged || options.EstimatesOnly)
            return fit;
        fit = OpeningsByPeriod.AddTo(fit, fitted, new Uncertainty(Parameters, fit), workers);
        fit = EffectsText.NoteOnPeriods(fit, system.Unknown?.Units.Noun);
        if (system.Attention is null)
            return fit;
        ExpansionProblem attentive = WithFullAttention(system.Network);
        FitResult full = attentive.EstimateAlone(AttentionAsUtility.OptionsFor(attentive.ParameterNames, options), workers).Fit;
        fit = new AttentionSummary(system, Parameters, fit).AddTo(attentive, full, workers);
        return WithRival(fit, system.Network, options, workers);
    }

    private protected override NullModel NullModelOf(FitResult fit, Workers workers)
    {
        ExpansionModel constant = Specification with
        {
            Attention = null,
            AttentionRandom = null,
            Utility = "1",
            UtilityRandom = null,
            Search = false,
        };
        var plain = new ExpansionProblem(
            constant,
            Data,
            null,
            new Inherited(formulaNames, System.Timeline.Calendar, new Network(System.Network.Agents, []))
        );
        return new NullModel(MaximumOf(plain, workers), "one chance of opening for all", IsDensity: true);
    }

    // The likelihood that it gives, for checks of the fit, has the effects at their posterior means.
    private (FitResult Fit, ExpansionSystem System, OpeningLikelihood Likelihood) EstimateWithEffects(
        FitOptions options,
        Workers workers
    )
    {
        FitResult fit = new EffectsFit(Conditional(workers), Parameters, options, workers).Run();
        double[] estimates = ParameterSettings.Complete(Parameters, fit.Values);
        var builder = new MarketSpells(System.Given(new Posterior(Conditional(workers), estimates, workers).Means));
        var fitted = new OpeningLikelihood(builder, builder.BuildAll(workers));
        return (
            fit with
            {
                CodedWarnings = [.. fit.CodedWarnings, .. ExpansionChecks.OfClock(fitted, estimates, workers)],
            },
            System,
            fitted
        );
    }

    private FitResult WithRival(FitResult fit, Network network, FitOptions options, Workers workers)
    {
        var terms = new AttentionAsUtility(Specification.Attention!, Specification.Utility);
        if (!terms.AddsTerms)
            return fit;
        ExpansionProblem problem = WithFullAttention(network, terms.Formula);
        FitOptions plain = options with
        {
            Errors = StandardErrors.None,
            Starts = 1,
            ProfileIntervals = false,
            EstimatesOnly = true,
        };
        FitResult rival = problem.EstimateAlone(AttentionAsUtility.OptionsFor(problem.ParameterNames, plain), workers).Fit;
        bool wins = AttentionAsUtility.Wins(rival.LogLikelihood, rival.DegreesOfFreedom, fit);
        bool isTilted = Specification.Search && network.Links > 0 && !wins;
        Diagnostic comparison = terms.Describe("Full attention", rival.LogLikelihood, rival.DegreesOfFreedom, fit);
        return fit with
        {
            CodedFindings = [.. fit.CodedFindings, comparison.Followed(isTilted ? ExpansionFindings.LinksFavourModel : null)],
            CodedWarnings = wins ? [.. fit.CodedWarnings, terms.Warning] : fit.CodedWarnings,
        };
    }

    private protected override Table Predictions(Uncertainty parameters, RunOptions options) =>
        new ForecastReport(this, parameters, options.Onto(new HistoryOptions())).Analyze().Parts[0].Table;

    private protected override IEnumerable<Diagnostic> Findings(FitResult fit)
    {
        // After a search the links were chosen for their effect, so a test of it would mislead.
        foreach (OpeningEquation equation in Specification.Search ? [] : System.Equations)
        {
            int[] effects = [.. equation.PeerParameters.Where(index => fit.Parameters[index].Status != ParameterStatus.Fixed)];
            if (effects.Length == 0 || JointTest.PValue(fit, effects) is not { } pValue)
                continue;
            yield return ExpansionFindings.Neighbors(
                inUtility: equation == System.Utility,
                effects.Length,
                pValue,
                significant: pValue < 0.05,
                hasBothChannels: System.AttentionUsesNeighbors && System.UtilityUsesNeighbors
            );
        }
    }

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate)
    {
        if (estimate.Status == ParameterStatus.AtBound)
            return null;
        OpeningEquation equation = parameter < System.Utility.FirstParameter ? System.Attention! : System.Utility;
        string term = equation.Design.Columns[parameter - equation.FirstParameter];
        return ExpansionWarnings.MeaningOfBoundary(
            term == Formulas.Design.Intercept ? null : term,
            inAttention: equation == System.Attention,
            high: estimate.Status == ParameterStatus.PlusInfinity
        );
    }

    private ExpansionProblem Under(FitResult fit) => new(Specification, Data, fit);

    private Timeline ReadTimeline(Industry industry, LinkTable links, Calendar? calendar)
    {
        (Population markets, Labels firms) = (industry.Markets.Members, industry.Firms.Names);
        var scale = new TimeScale(industry.Window.AreDates);
        var reader = new TimelineReader(Data.Dynamics, Description.Warnings)
        {
            Window = industry.Window,
            EarlierCalendar = Description.EarlierCalendar,
        };
        calendar ??= reader.ReadCalendar(scale);
        CovariateTable[] covariates = reader.ReadCovariates(markets, firms, scale);
        return new Timeline(markets, firms, scale, calendar, industry.Markets.Presence, links, covariates);
    }

    /// <summary>What a variant of a problem keeps, so that it reads the data alike and its parameters mean the same.</summary>
    internal sealed record Inherited(string[] FormulaNames, Calendar? Calendar, Network? Network);
}
