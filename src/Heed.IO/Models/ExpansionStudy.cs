using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.IO.Toml;
using Heed.Results;

namespace Heed.IO.Studies;

/// <summary>A model file with model = "expansion".</summary>
internal sealed class ExpansionStudy : ModelStudy
{
    private readonly ExpansionModel model;
    private readonly Func<ExpansionData> readData;
    private readonly ExpansionSimulationOptions simulation;
    private readonly Func<ExpansionScenario>[] scenarios;
    private readonly HistoryOptions whatIf,
        forecast;
    private readonly double? holdout;

    public ExpansionStudy(ModelFile file)
        : base(file)
    {
        Section root = file.Root;
        readData = DataReader(root.Child("data"));
        file.ReadHeaders("date", "firm", "market", "neighbor", "linked", "latitude", "longitude", "link");
        model = ReadModel(root);
        simulation = ReadSimulation(root.Child("simulate"));
        scenarios = [.. root.Children("scenario").Select(ScenarioReader)];
        (whatIf, forecast) = (ReadHistories(root.Child("whatif")), ReadHistories(root.Child("predict")));
        holdout = root.Child("predict").Number("holdout");
    }

    public ExpansionModel Specification => model;

    public override (string[] Units, string[] Owners) Identifiers =>
        model is { Clock: OpeningClock.Independent, Region: null, Nearest: 0 }
            ? (["market", "neighbor"], [])
            : throw InputException.AtKey(
                "estimation.cluster",
                "A shared clock, or links by region or distance, would tie copies of markets together.",
                "Leave out cluster for a parametric bootstrap."
            );

    public override IEnumerable<(string Key, Moment Time)> WindowOfCopies() =>
        readData().Dynamics.Periods is not null && model.Bind(readData()).System.Industry.Window is var window
            ? [("start", window.At(window.Start)), ("end", window.At(window.End))]
            : [];

    public override Problem Bind(FitResult? earlier) => model.Bind(readData(), earlier);

    public override SimulatedData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        RunOptions options,
        FitResult? earlier
    )
    {
        var (data, truth, warnings) = ExpansionSimulator.Simulate(
            model,
            parameters,
            options.Onto(simulation),
            readData(),
            earlier
        );
        var tables = new OrderedDictionary<string, Table>
        {
            ["openings"] = data.Openings!,
            ["markets"] = data.Markets!,
            ["firms"] = data.Firms!,
            ["neighbors"] = data.Neighbors!,
        };
        if (data.Closings is not null)
            tables["closings"] = data.Closings;
        var simulated = new SimulatedData(tables, new() { ["start"] = data.Start!, ["end"] = data.End! }, truth, warnings);
        return simulated.With(data.Dynamics);
    }

    public override Analysis? Answer(Question question, QuestionInputs inputs)
    {
        if (question != Question.WhatIf)
            return null;
        ExpansionScenario[] read = [.. scenarios.Select(scenario => scenario())];
        ExpansionProblem problem = model.Bind(readData(), inputs.Fit);
        return new MarketStructure(problem, inputs.Parameters, inputs.Fit, inputs.Options.Onto(whatIf)).Compare(read);
    }

    public override Analysis Predict(QuestionInputs inputs)
    {
        ExpansionProblem problem = model.Bind(readData(), inputs.Fit);
        Uncertainty parameters = problem.UncertaintyOf(inputs.Parameters, inputs.Fit);
        Analysis ahead = new ForecastReport(problem, parameters, inputs.Options.Onto(forecast)).Analyze();
        if (holdout is not { } length)
            return ahead;
        Analysis behind = problem.Backtest(
            length,
            inputs.Options.Onto(FitOptions),
            forecast.Histories ?? OpeningForecast.DefaultHistories
        );
        return ahead with
        {
            Details = new OrderedDictionary<string, string>([.. ahead.Details, .. behind.Details]),
            Parts = [.. ahead.Parts, .. behind.Parts],
            Plots = [.. ahead.Plots, .. behind.Plots],
            CodedFindings = [.. ahead.CodedFindings, .. behind.CodedFindings],
            CodedWarnings = [.. ahead.CodedWarnings, .. behind.CodedWarnings],
        };
    }

    private static ExpansionModel ReadModel(Section root)
    {
        var defaults = new ExpansionModel();
        (Section clock, Section network) = (root.Child("clock"), root.Child("network"));
        return new ExpansionModel
        {
            Attention = root.Child("attention").Text("formula"),
            Utility = root.Child("utility").Text("formula") ?? defaults.Utility,
            AttentionRandom = RandomSection.Read(root.Child("attention")),
            UtilityRandom = RandomSection.Read(root.Child("utility")),
            Clock = clock.Choice("kind", ("independent", OpeningClock.Independent), ("shared", OpeningClock.Shared))
                ?? defaults.Clock,
            ClockRate = clock.Number("rate") ?? defaults.ClockRate,
            Search = network.Flag("search") ?? false,
            Penalty = network.Number("penalty") ?? 0,
            AddBack = network.Flag("add_back") ?? false,
            Procedure = NetworkSection.ProcedureIn(network),
            TestDraws = network.Whole("test_draws") ?? defaults.TestDraws,
            Region = network.Text("region"),
            Nearest = network.Whole("nearest") ?? 0,
        };
    }

    private static ExpansionSimulationOptions ReadSimulation(Section simulate) =>
        new()
        {
            Duration = simulate.Number("duration"),
            Firms = simulate.Texts("firms"),
            Markets = simulate.Whole("markets"),
            Regions = simulate.Whole("regions"),
            LinkShare = simulate.Number("link_share") ?? 1,
            Covariates = simulate.Child("covariates").Map((section, key) => section.Text(key)!),
            Changing = SimulateSection.ReadChanging(simulate.Child("changing"), Roles.OfMarkets),
            Enter = simulate.Number("enter") ?? 0,
            Exit = simulate.Number("exit") ?? 0,
            LinkWeight = simulate.Child("network").Text("weight"),
            LinkLayers = simulate.Child("network").Texts("layers"),
            LinkTurnover = simulate.Child("network").Number("turnover") ?? 0,
            LinkWaves = simulate.Child("network").Whole("waves"),
        };

    private static HistoryOptions ReadHistories(Section section) =>
        new()
        {
            Start = section.Moment("start"),
            Horizon = section.Number("horizon"),
            Histories = section.Whole("histories"),
        };

    private Func<ExpansionData> DataReader(Section data)
    {
        Lazy<Table?> openings = File.Table(data, "openings"),
            closings = File.Table(data, "closings"),
            markets = File.Table(data, "markets"),
            firms = File.Table(data, "firms"),
            neighbors = File.Table(data, "neighbors");
        var dynamics = new DynamicsSection(File);
        var settings = new ExpansionData
        {
            Undirected = data.Flag("undirected") ?? false,
            Start = data.Moment("start"),
            End = data.Moment("end"),
        };
        return () =>
        {
            ExpansionData read = settings with
            {
                Openings = openings.Value,
                Closings = closings.Value,
                Markets = markets.Value,
                Firms = firms.Value,
                Neighbors = neighbors.Value,
                Dynamics = dynamics.Read(),
            };
            File.CheckTables();
            return read;
        };
    }

    private Func<ExpansionScenario> ScenarioReader(Section section)
    {
        bool peerEffects = section.Flag("peer_effects") ?? true;
        Channels? without = section.Choice("without", ("attention", Channels.Attention), ("preference", Channels.Preference));
        Lazy<Table?> edges = File.Table(section, "edges");
        var scenario = new ExpansionScenario(section.Text("name") ?? throw section.Missing("name", "\"full attention\""))
        {
            FullAttention = section.Flag("full_attention") ?? false,
            NeighborsInAttention = peerEffects && without != Channels.Attention,
            NeighborsInUtility = peerEffects && without != Channels.Preference,
            Set = section.ColumnValues("set"),
            From = section.Moment("from"),
            AddLinks = section.Pairs("add_links") ?? [],
            CutLinks = section.Pairs("cut_links") ?? [],
        };
        return () => scenario with { Edges = edges.Value };
    }
}
