using Heed.Data;
using Heed.Estimation;
using Heed.IO.Studies;

namespace Heed.Replication;

/// <summary>A model with a kind of data, which can be simulated in any <see cref="LookAlikeWorld"/>.</summary>
/// <param name="Name">Its name as a study.</param>
/// <param name="File">The naive model, with the true parameters.</param>
/// <param name="Effect">The parameter of the peer effect, in the equation that the look-alikes enter too.</param>
/// <param name="Length">The length of the study.</param>
/// <param name="Settings">Further keys of the model file.</param>
internal sealed record LookAlikeDesign(string Name, string File, string Effect, int Length, params Setting[] Settings)
{
    public static LookAlikeDesign[] All { get; } =
    [
        new("revisions", "peers", "attention.peers", 30),
        new("short", "peers", "attention.peers", 5) { Groups = 30 },
        new("changes", "peers", "attention.peers", 30, new Setting("data.observed", "'changes'")),
        new("nondefault", "peers", "attention.peers", 30, new Setting("data.observed", "'nondefault'")),
        new("rounds", "peers", "attention.peers", 30, new Setting("clock.kind", "'shared'")),
        new("shared", "peers", "attention.peers", 30, new("clock.kind", "'shared'"), new("data.observed", "'changes'")),
        new("snapshots", "snapshots", "utility.peers", 8, new Setting("simulate.gap", "1"))
        {
            Groups = 60,
            Size = 5,
            Peers = 2,
            Options = ["a"],
        },
        new("selection", "selection", "utility.peer_share", 30),
        new("exact", "adoption", "rate.peer_share", 10)
        {
            Groups = 24,
            Size = 25,
            Options = [],
        },
        new("periods", "adoption", "rate.peer_share", 10, new Setting("timing", "'periods'"))
        {
            Groups = 24,
            Size = 25,
            Options = [],
        },
        new("expansion", "expansion", "utility.log1p(own_near)", 1000) { Groups = 8, Options = [] },
    ];

    public int Groups { get; init; } = 10;

    public int Size { get; init; } = 12;

    public int Peers { get; init; } = 4;

    public string[] Options { get; init; } = ["a", "b"];

    private ModelStudy Naive => field ??= Runner.Open($"influence/{File}.toml");

    public double TrueEffect(Causes causes) => causes.HasFlag(Causes.Influence) ? Naive.FitOptions.Start[Effect] : 0;

    /// <summary>The naive model on one sample.</summary>
    public ModelStudy Draw(Causes causes, FitOptions options)
    {
        var world = new LookAlikeWorld(causes, Groups, Size, Peers, Math.Max(1, Options.Length), options.Seed);
        bool isCoarse = Name == "periods";
        double[] times = isCoarse
            ? [.. Enumerable.Range(1, Length).Select(period => (double)period)]
            : [.. Enumerable.Range(0, LookAlikeWorld.Steps).Select(step => (double)Length * step / LookAlikeWorld.Steps)];
        Dictionary<string, Table> tables =
            File == "expansion"
                ? new()
                {
                    ["markets"] = world.People("market"),
                    ["firms"] = new Table().With("firm", ["A", "B"]),
                    ["neighbors"] = world.Edges("market", "neighbor"),
                }
                : new() { ["agents"] = world.People("agent"), ["edges"] = world.Edges("agent", "peer") };
        tables["covariates"] = world.Hidden(File == "expansion" ? "market" : "agent", Options, times);

        string equation = Effect.Split('.')[0];
        Setting[] settings =
        [
            new("simulate", Setting.Removed),
            new("network", Setting.Removed),
            .. Settings,
            .. File == "adoption" ? [] : new Setting[] { new("data.start", "0"), new("data.end", $"{Length}") },
        ];
        Setting[] hidden =
        [
            .. tables.Keys.Select(key => new Setting($"data.{key}", $"'{key}.csv'")),
            new($"{equation}.formula", $"'{Naive.File.Root.Child(equation).Text("formula")} + hidden'"),
        ];
        ModelStudy truth = ModelVariant.Of(Naive, [.. settings, .. hidden], tables);
        var parameters = new Dictionary<string, double>(Naive.FitOptions.Start)
        {
            [Effect] = TrueEffect(causes),
            [$"{equation}.hidden"] = 1,
        };
        OrderedDictionary<string, Table> made = truth.Simulate(parameters, options, null).Tables;
        made.Remove("covariates");
        return ModelVariant.Of(
            Naive,
            [
                .. settings.Where(setting => setting.Key != "simulate.gap"),
                .. made.Keys.Select(key => new Setting($"data.{key}", $"'{key}.csv'")),
                new("influence.group", "'village'"),
                new("parameters", Setting.Removed),
            ],
            made
        );
    }
}
