using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.IO.Toml;
using Heed.Results;
using Heed.Simulation;

namespace Heed.IO.Studies;

/// <summary>A model file with model = "adoption".</summary>
internal sealed class AdoptionStudy : ModelStudy
{
    private readonly AdoptionModel model;
    private readonly AdoptionData settings;
    private readonly Lazy<Table?> agents,
        edges;
    private readonly SimulationOptions simulation;
    private readonly DiffusionOptions prediction,
        diffusion;
    private readonly (AdoptionScenario Scenario, Lazy<Table?> Edges)[] scenarios;

    public AdoptionStudy(ModelFile file)
        : base(file)
    {
        Section data = file.Root.Child("data");
        model = ReadModel(file.Root);
        (agents, edges) = (file.Table(data, "agents"), file.Table(data, "edges"));
        settings = new AdoptionData
        {
            Undirected = data.Flag("undirected") ?? false,
            Start = data.Moment("start"),
            RanksWithin = data.Text("ranks_within"),
        };
        file.ReadHeaders("agent", "id", "peer", "adopted", "time", "link");
        simulation = SimulateSection.Read(file.Root.Child("simulate"), hasChannels: false);
        prediction = ReadDiffusion(file.Root.Child("predict"));
        Section whatif = file.Root.Child("whatif");
        diffusion = ReadDiffusion(whatif) with
        {
            BestSeeds = whatif.Whole("best_seeds") ?? 0,
            SeedAlternative = whatif.Text("seed_alternative"),
        };
        scenarios = [.. file.Root.Children("scenario").Select(section => (ReadScenario(section), file.Table(section, "edges")))];
    }

    public override Problem Bind(FitResult? earlier) => model.Bind(ReadData(), earlier);

    public override SimulatedData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        RunOptions options,
        FitResult? earlier
    )
    {
        var (data, truth, warnings) = AdoptionSimulator.Simulate(
            model,
            parameters,
            options.Onto(simulation),
            ReadData(),
            earlier
        );
        return new SimulatedData(
            new() { ["agents"] = data.Agents!, ["edges"] = data.Edges! },
            data.RanksWithin is null ? [] : new() { ["ranks_within"] = data.RanksWithin },
            truth,
            warnings
        );
    }

    public override Analysis Predict(QuestionInputs inputs)
    {
        AdoptionProblem problem = model.Bind(ReadData(), inputs.Fit);
        DiffusionOptions options = inputs.Options.Onto(prediction);
        return inputs.Fit is { } fit ? problem.Effects(fit, options) : problem.Effects(inputs.Parameters, options);
    }

    public override Analysis? Answer(Question question, QuestionInputs inputs)
    {
        if (question != Question.WhatIf)
            return null;
        AdoptionProblem problem = model.Bind(ReadData(), inputs.Fit);
        AdoptionScenario[] changes = [.. scenarios.Select(entry => entry.Scenario with { Edges = entry.Edges.Value })];
        DiffusionOptions options = inputs.Options.Onto(diffusion);
        return inputs.Fit is { } fit
            ? problem.WhatIf(fit, changes, options)
            : problem.WhatIf(inputs.Parameters, changes, options);
    }

    private static AdoptionModel ReadModel(Section root)
    {
        Section rate = root.Child("rate"),
            estimation = root.Child("estimation");
        var model = new AdoptionModel(rate.Text("formula") ?? "")
        {
            Timing = root.Choice(
                "timing",
                ("unknown", AdoptionTiming.Unknown),
                ("order", AdoptionTiming.Order),
                ("periods", AdoptionTiming.Periods),
                ("exact", AdoptionTiming.Exact)
            ) ?? AdoptionTiming.Unknown,
            Horizon = root.Number("horizon"),
            Alternatives = root.Texts("alternatives"),
            Draws = estimation.Whole("draws"),
            Compare = estimation.Flag("compare") ?? false,
        };
        return rate.Text("formula") is null
            ? throw rate.Missing("formula", "\"income + peer_share\", under [rate]")
            : model with
            {
                ExactLimit = estimation.Whole("exact_limit") ?? model.ExactLimit,
            };
    }

    private static DiffusionOptions ReadDiffusion(Section section) =>
        new()
        {
            Until = section.Number("until"),
            Shares = section.Numbers("shares") ?? new DiffusionOptions().Shares,
            Runs = section.Whole("runs"),
        };

    private static AdoptionScenario ReadScenario(Section section) =>
        new(section.Text("name") ?? throw section.Missing("name", "\"seed the leaders\""))
        {
            Seeds = section.Texts("seeds") ?? [],
            SeedTime = section.Number("seed_time") ?? 0,
            SeedAlternative = section.Text("seed_alternative"),
            PeerEffects = section.Flag("peer_effects") ?? true,
            AddLinks = section.Pairs("add_links") ?? [],
            CutLinks = section.Pairs("cut_links") ?? [],
            Set = section.ColumnValues("set"),
        };

    private AdoptionData ReadData()
    {
        AdoptionData data = settings with { Agents = agents.Value, Edges = edges.Value };
        File.CheckTables();
        return data;
    }
}
