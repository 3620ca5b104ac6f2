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
    private const int MostDiffusions = 100_000;

    private readonly AdoptionModel model;
    private readonly AdoptionData settings;
    private readonly Lazy<Table?> agents,
        edges;
    private readonly DynamicsSection dynamics;
    private readonly SimulationOptions simulation;
    private readonly DiffusionOptions prediction,
        diffusion;
    private readonly AdoptionIdentifyOptions identification;
    private readonly bool? identifiesFromModel;
    private readonly (AdoptionScenario Scenario, Lazy<Table?> Edges)[] scenarios;

    // Whether the file has times on the data's own scale, which simulated data must then keep.
    private bool needsStart;

    public AdoptionStudy(ModelFile file)
        : base(file)
    {
        Section data = file.Root.Child("data");
        (agents, edges) = (file.Table(data, "agents"), file.Table(data, "edges"));
        settings = new AdoptionData
        {
            Undirected = data.Flag("undirected") ?? false,
            Start = data.Moment("start"),
            RanksWithin = data.Text("ranks_within"),
        };
        model = ReadModel(file.Root);
        dynamics = new DynamicsSection(file);
        file.ReadHeaders("agent", "id", "peer", "adopted", "time", "link", Roster.Role);
        if (model.Timing == AdoptionTiming.Mixed)
            file.ReadHeaders(TimeColumns.EarliestRole, TimeColumns.LatestRole);
        Section simulate = file.Root.Child("simulate");
        simulation = SimulateSection.Read(simulate, hasChannels: false, changes: true) with
        {
            Diffusions = ReadDiffusions(simulate),
        };
        prediction = ReadDiffusion(file.Root.Child("predict"));
        Section whatif = file.Root.Child("whatif");
        diffusion = ReadDiffusion(whatif) with
        {
            BestSeeds = whatif.Whole("best_seeds") ?? 0,
            SeedAlternative = whatif.Text("seed_alternative"),
            SeedDiffusion = whatif.Text("seed_diffusion"),
        };
        Section identify = file.Root.Child("identify");
        identifiesFromModel = identify.Choice("source", ("data", false), ("model", true));
        identification = new AdoptionIdentifyOptions
        {
            By = identify.Texts("by"),
            PoolDegrees = identify.Flag("pool_degrees") ?? false,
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
            earlier,
            needsStart || scenarios.Any(entry => entry.Scenario.From is not null)
        );
        OrderedDictionary<string, object> keys = [];
        if (data.Start is { } start)
            keys["start"] = start;
        if (data.RanksWithin is { } column)
            keys["ranks_within"] = column;
        return new SimulatedData(new() { ["agents"] = data.Agents!, ["edges"] = data.Edges! }, keys, truth, warnings).With(
            data.Dynamics
        );
    }

    public override Analysis Predict(QuestionInputs inputs)
    {
        AdoptionProblem problem = model.Bind(ReadData(), inputs.Fit);
        DiffusionOptions options = inputs.Options.Onto(prediction);
        return inputs.Fit is { } fit ? problem.Effects(fit, options) : problem.Effects(inputs.Parameters, options);
    }

    public override Analysis? Answer(Question question, QuestionInputs inputs) =>
        question switch
        {
            Question.WhatIf => WhatIf(inputs),
            Question.Identify => Identify(inputs),
            _ => null,
        };

    private Analysis Identify(QuestionInputs inputs)
    {
        (AdoptionData data, AdoptionIdentifyOptions options) = (ReadData(), inputs.Options.Onto(identification));
        if (!(identifiesFromModel ?? data.Agents?.Find("adopted") is null))
            return model.Bind(data).Identify(options);

        // A design's people and links are those that heed simulate would draw.
        if (data.Agents is null || data.Edges is null)
            data = AdoptionDesign.Complete(model, data.WithNamedTables(), inputs.Options.Onto(simulation));
        return model.Bind(data, inputs.Fit).IdentifyExact(inputs.Parameters, options);
    }

    private Analysis WhatIf(QuestionInputs inputs)
    {
        AdoptionProblem problem = model.Bind(ReadData(), inputs.Fit);
        AdoptionScenario[] changes = [.. scenarios.Select(entry => entry.Scenario with { Edges = entry.Edges.Value })];
        DiffusionOptions options = inputs.Options.Onto(diffusion);
        return inputs.Fit is { } fit
            ? problem.WhatIf(fit, changes, options)
            : problem.WhatIf(inputs.Parameters, changes, options);
    }

    private static string[]? ReadDiffusions(Section simulate) =>
        simulate.IsList("diffusions") ? simulate.Texts("diffusions")
        : simulate.Whole("diffusions") is not { } count ? null
        : count <= MostDiffusions ? [.. Enumerable.Range(1, Math.Max(0, count)).Select(number => Words.Exact(number))]
        : throw simulate.Error("diffusions", "There cannot be so many diffusions.", $"Give 2 to {Words.Count(MostDiffusions)}.");

    private static TimeRecording? ReadRecording(Section timing) =>
        timing.Exists
            ? new TimeRecording
            {
                Exact = timing.Number("exact") ?? 0,
                Surveys = timing.Numbers("surveys") ?? [],
                Surveyed = timing.Number("surveyed"),
                ExactUntil = timing.Number("exact_until") ?? 0,
            }
            : null;

    /// <summary>A time since the start, which a date gives too.</summary>
    private double? SinceStart(Section section, string key)
    {
        if (section.Entries.FirstOrDefault(entry => entry.Key == key).Value is not Moment date)
            return section.Number(key);
        needsStart = true;
        return settings.Start is { IsDate: true } start
            ? section.Moment(key)!.Value.Value - start.Value
            : throw section.Error(
                key,
                $"{date} is a date, but no date marks the start.",
                "Give [data] start, or a length of time."
            );
    }

    private AdoptionModel ReadModel(Section root)
    {
        if (root.Entries.Any(entry => entry.Key == "forbid"))
            throw root.Error(
                "forbid",
                "There are no moves to forbid: a person adopts once, and never moves on.",
                "Remove this key. An option that nobody can adopt does not belong in alternatives."
            );
        Section rate = root.Child("rate"),
            estimation = root.Child("estimation");
        var model = new AdoptionModel(rate.Text("formula") ?? "")
        {
            Timing = root.Choice(
                "timing",
                ("unknown", AdoptionTiming.Unknown),
                ("order", AdoptionTiming.Order),
                ("periods", AdoptionTiming.Periods),
                ("exact", AdoptionTiming.Exact),
                ("mixed", AdoptionTiming.Mixed)
            ) ?? AdoptionTiming.Unknown,
            Horizon = SinceStart(root, "horizon"),
            Recording = ReadRecording(root.Child("simulate").Child("timing")),
            RateRandom = RandomSection.Read(rate),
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

    private DiffusionOptions ReadDiffusion(Section section) =>
        new()
        {
            Until = SinceStart(section, "until"),
            Shares = section.Numbers("shares") ?? new DiffusionOptions().Shares,
            Runs = section.Whole("runs"),
        };

    private AdoptionScenario ReadScenario(Section section) =>
        new(section.Text("name") ?? throw section.Missing("name", "\"seed the leaders\""))
        {
            Seeds = section.Texts("seeds") ?? [],
            SeedTime = SinceStart(section, "seed_time") ?? 0,
            AdoptAt = section.Child("adopt_at").Map((times, agent) => SinceStart(times, agent)!.Value),
            Barred = section.Texts("barred") ?? [],
            Versus = section.Text("versus"),
            SeedAlternative = section.Text("seed_alternative"),
            SeedDiffusion = section.Text("seed_diffusion"),
            PeerEffects = section.Flag("peer_effects") ?? true,
            AddLinks = section.Pairs("add_links") ?? [],
            CutLinks = section.Pairs("cut_links") ?? [],
            Set = section.ColumnValues("set"),
            From = section.Moment("from"),
        };

    private AdoptionData ReadData()
    {
        AdoptionData data = settings with { Agents = agents.Value, Edges = edges.Value, Dynamics = dynamics.Read() };
        File.CheckTables();
        return data;
    }
}
