using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;
using Heed.Peers;
using Heed.Resampling;
using Heed.Revisions;
using Heed.Search;
using Heed.Selection;
using Heed.Simulation;
using Values = System.Collections.Generic.Dictionary<string, double>;

namespace Heed.Replication;

/// <summary>How often the searches claim a network, with and without one, and whether the links' probabilities hold.</summary>
internal static class HonestSearches
{
    private static readonly PeersModel Peers = new(["none", "a", "b", "c"])
    {
        Attention = "1 + peers",
        Utility = "1 + peers",
        ClockRate = 1,
    };

    private static readonly PeersModel Binary = new(["no", "yes"]) { Utility = "1 + peers", ClockRate = 1 };
    private static readonly SelectionModel Selection = new(["a", "b", "c"]) { Selection = "1", ClockRate = 1 };

    private static readonly ExpansionModel Chains = new()
    {
        Attention = "own + own_near",
        Utility = "income",
        Region = "region",
        Search = true,
    };

    private static readonly Values OfPeers = new()
    {
        ["attention.Intercept"] = -1.5,
        ["attention.peers"] = 2,
        ["utility.Intercept"] = 0,
        ["utility.peers"] = 1.5,
    };

    private static readonly Values OfSelection = new()
    {
        ["selection.Intercept"] = 1,
        ["utility.alternative[b]"] = 0.3,
        ["utility.alternative[c]"] = -0.3,
        ["utility.peer_share"] = 2,
    };

    public static (string Name, int Replications, Action<Runner> Run)[] Studies =>
        [
            ("links-none-revisions", 60, WithoutLinks),
            ("links-none-expansion", 300, runner => Claims(runner, "No links", ("expansion", Expansion("income", near: 0)))),
            ("links-trend", 20, WithTrend),
            ("links-power", 10, WithLinks),
            ("links-small", 30, Small),
            .. from length in (int[])[50, 100, 250, 500, 1000, 2000]
            select ($"links-hundred-{length}", length <= 250 ? 6 : 4, (Action<Runner>)(runner => Hundred(runner, length))),
        ];

    private static void WithoutLinks(Runner runner)
    {
        // With a low penalty the search always ends on links, and the test alone decides.
        var lax = new NetworkSearch { Penalty = 1 };
        Func<FitOptions, FitResult> Log(int agents, int length, NetworkSearch? search = null) =>
            options => Search(Peers, Draw(Peers, OfPeers, agents, length, 0, options), options, search);
        Func<FitOptions, FitResult> Snapshots(NetworkSearch? search = null) =>
            options => Search(Binary, Draw(Binary, OfBinary(0), 3, 100, 0, options, gap: 1), options, search);
        Claims(
            runner,
            "No links",
            ("peers, log of 100 agents, 50 revisions each", Log(100, 50)),
            ("peers, log of 6 agents, 100 revisions each, penalty 1", Log(6, 100, lax)),
            ("peers, 100 snapshots of 3 agents", Snapshots()),
            ("the same, penalty 1", Snapshots(lax)),
            ("selection, log of 30 agents, 50 revisions each", options => Select(30, 50, options)),
            ("selection, 100 snapshots of 3 agents", options => Select(3, 100, options, gap: 1))
        );
    }

    private static void WithTrend(Runner runner)
    {
        PeersModel With(string term) => Binary with { Utility = $"1 + {term} + peers" };
        RevisionData Trend(FitOptions options, int agents = 20, int length = 100, double? gap = null)
        {
            Values truth = new(OfBinary(0)) { ["utility.Intercept"] = -2, ["utility.elapsed"] = 4.0 / length };
            return Draw(With("elapsed"), truth, agents, length, 0, options, gap, periods: 20);
        }

        RevisionData Shocks(FitOptions options) =>
            With("shock")
                .Simulate(
                    new Values(OfBinary(0)) { ["utility.shock"] = 1 },
                    Design(20, 100, 0, options, null) with
                    {
                        Changing = new Dictionary<string, ChangingCovariate> { ["shock"] = new("normal(0, 1)") { Changes = 20 } },
                    }
                );
        Claims(
            runner,
            "No links, and a trend or shared shocks",
            ("peers, trend left out", options => Search(Binary, Trend(options), options)),
            ("peers, trend as elapsed", options => Search(With("elapsed"), Trend(options), options)),
            ("peers, trend as period", options => Search(With("period"), Trend(options), options)),
            ("peers, shocks left out", options => Search(Binary, Shocks(options), options)),
            ("peers, shocks as a covariate", options => Search(With("shock"), Shocks(options), options)),
            ("snapshots, trend left out", options => Search(Binary, Trend(options, 3, 200, gap: 1), options)),
            ("expansion, trend left out", Expansion("income", near: 0, trend: 0.001)),
            ("expansion, trend as elapsed", Expansion("income + elapsed", near: 0, trend: 0.001))
        );
    }

    private static void WithLinks(Runner runner) =>
        Claims(
            runner,
            "Real links, and no trend",
            (
                "peers, 20 agents, 50 revisions each",
                options => Search(Binary, Draw(Binary, OfBinary(1.5), 20, 50, 1, options), options)
            ),
            ("expansion, half the candidates real", Expansion("income", near: 0.1))
        );

    private static Func<FitOptions, FitResult> Expansion(string utility, double near, double trend = 0) =>
        options => (Chains with { Utility = utility }).Bind(Openings(options, near, trend)).Fit(options);

    private static void Claims(Runner runner, string caption, params (string Name, Func<FitOptions, FitResult> Fit)[] worlds) =>
        runner.Print(
            caption,
            ["world", "the search ends on links", "network claimed", "and not called a possible trend", "and no word of drift"],
            from world in worlds
            let fits = runner.Repeat(options => world.Fit(options).Diagnostics.ToLookup(one => one.Code))
            let tests = fits.Select(fit => fit["network_test"].Single().Values).ToArray()
            let claims = fits.Where((_, k) => (bool)tests[k]["rejected"]).ToArray()
            let firm = claims.Where(fit => !fit.Contains("network_may_be_trend")).ToArray()
            select (string[])
                [
                    world.Name,
                    $"{tests.Count(test => (bool)test["rejected"] || (double)test["draws"] > 0)}",
                    $"{claims.Length}",
                    $"{firm.Length}",
                    $"{firm.Count(fit => !fit.Contains("trend_beside_links"))}",
                ]
        );

    private static void Hundred(Runner runner, int length) =>
        Calibration(
            runner,
            ($"{length} revisions each", options => Scored(Peers, Draw(Peers, OfPeers, 100, length, 3, options), options))
        );

    private static void Small(Runner runner)
    {
        PeersModel few = Peers with { Alternatives = ["none", "a", "b"] };
        Calibration(
            runner,
            ("6 agents, 300 revisions each", options => Scored(few, Draw(few, OfPeers, 6, 300, 2, options), options)),
            (
                "10 agents, symmetric, 100 revisions each",
                options =>
                    Scored(few, Draw(few, OfPeers, 10, 100, 1, options, isSymmetric: true), options, new() { Symmetric = true })
            ),
            (
                "4 agents in 100 snapshots",
                options => Scored(Binary, Draw(Binary, OfBinary(1.5), 4, 100, 1, options, gap: 1), options)
            )
        );
    }

    private static void Calibration(Runner runner, params (string Name, Func<FitOptions, Pair[]> Pairs)[] worlds)
    {
        (double From, double To)[] bins = [(0.1, 0.3), (0.3, 0.7), (0.7, 0.9), (0.9, 1.01)];
        IEnumerable<string> Row(string name, Pair[][] samples)
        {
            // The pairs of one sample share its parameters, so the standard error is by sample.
            string Share(Func<Pair, bool> among, Func<Pair, bool> holds)
            {
                (int All, int Hits)[] counts =
                    [.. samples.Select(pairs => (pairs.Count(among), pairs.Where(among).Count(holds)))];
                double all = counts.Sum(count => count.All),
                    share = counts.Sum(count => count.Hits) / all,
                    squares = counts.Sum(count => Math.Pow(count.Hits - share * count.All, 2));
                return all == 0
                    ? "none"
                    : $"{share:F3} ± {Math.Sqrt(squares * counts.Length / (counts.Length - 1)) / all:F3} of {all}";
            }

            return
            [
                name,
                Share(pair => pair.IsFound, pair => pair.Truth is not null),
                Share(pair => pair.IsFound, pair => pair.Stated is not null),
                Share(pair => pair.Stated is not null, pair => pair.Stated == pair.Truth),
                Share(pair => pair.Stated is "attention" or "preference", pair => pair.Stated == pair.Truth),
                .. bins.Select(bin =>
                    Share(pair => pair.Chance >= bin.From && pair.Chance < bin.To, pair => pair.Truth is not null)
                ),
            ];
        }

        runner.Print(
            "Shares of pairs, with their standard errors",
            [
                "world",
                "links found that are real",
                "that have a stated channel",
                "stated channels that are right",
                "of the single ones",
                .. bins.Select(bin => $"real, at a probability of {bin.From} to {Math.Min(1, bin.To)}"),
            ],
            worlds.Select(world => Row(world.Name, runner.Repeat(world.Pairs)))
        );
    }

    private static Pair[] Scored(PeersModel model, RevisionData data, FitOptions options, NetworkSearch? search = null)
    {
        static IEnumerable<(string, string)> Ends(Table table) => table.Text("agent").Zip(table.Text("peer"));
        FitResult fit = Search(model, data, options, search);
        if (fit.Tables.GetValueOrDefault("link_probabilities") is not { } listed)
            return [];
        var truth = NamedLink.In(data.Edges!, "both").ToDictionary(link => (link.From, link.To), link => link.Channel);
        HashSet<(string, string)> found = [.. Ends(fit.Tables["links"])];
        bool hasChannels = listed.Named("p_both") is not null;
        return
        [
            .. Ends(listed)
                .Zip(listed.Text("channel"), listed.Numbers("probability"))
                .Where(row => search?.Symmetric != true || string.CompareOrdinal(row.First.Item1, row.First.Item2) < 0)
                .Select(row => new Pair(
                    truth.GetValueOrDefault(row.First),
                    hasChannels && row.Second != "undetermined" ? row.Second : null,
                    row.Third,
                    found.Contains(row.First)
                )),
        ];
    }

    private static FitResult Search(PeersModel model, RevisionData data, FitOptions options, NetworkSearch? search = null) =>
        (search ?? new NetworkSearch()).Bind(model, data with { Edges = null }).Fit(options);

    private static FitResult Select(int agents, int length, FitOptions options, double? gap = null)
    {
        RevisionData data = Selection.Simulate(OfSelection, Design(agents, length, 0, options, gap));
        return new NetworkSearch().Bind(Selection, data with { Edges = null }).Fit(options);
    }

    private static Values OfBinary(double effect) => new() { ["utility.Intercept"] = -0.7, ["utility.peers"] = effect };

    private static RevisionData Draw(
        PeersModel model,
        Values truth,
        int agents,
        int length,
        int peers,
        FitOptions options,
        double? gap = null,
        int? periods = null,
        bool isSymmetric = false
    )
    {
        SimulationOptions design = Design(agents, length, peers, options, gap);
        if (model.Attention is not null && design.Network is { } network)
            design = design with { Network = network with { AttentionOnly = 1.0 / 3, PreferenceOnly = 1.0 / 3 } };
        var setting = new RevisionData
        {
            Undirected = isSymmetric,
            Dynamics = new() { Periods = periods is { } count ? Periods.Equal(count) : null },
        };
        return model.Simulate(truth, design, setting);
    }

    private static SimulationOptions Design(int agents, int length, int peers, FitOptions options, double? gap) =>
        new()
        {
            Agents = agents,
            Duration = length,
            Gap = gap,
            Network = peers == 0 ? null : new NetworkDesign { Peers = peers },
            Seed = options.Seed,
        };

    private static ExpansionData Openings(FitOptions options, double near, double trend) =>
        (Chains with { Utility = "income + elapsed", Search = false }).Simulate(
            new Values
            {
                ["attention.Intercept"] = -2,
                ["attention.own"] = 0.05,
                ["attention.own_near"] = near,
                ["utility.Intercept"] = -4 - 900 * trend,
                ["utility.income"] = 0.6,
                ["utility.elapsed"] = trend,
            },
            new ExpansionSimulationOptions
            {
                Firms = ["A", "B"],
                Markets = 20,
                Regions = 5,
                Duration = 1825,
                LinkShare = 0.5,
                Covariates = new Dictionary<string, string> { ["income"] = "normal(0, 1)" },
                Seed = options.Seed,
            },
            new ExpansionData { Dynamics = new() { Periods = Periods.Equal(10) } }
        );

    /// <summary>A pair's true channel and the stated one, each null if there is none.</summary>
    private sealed record Pair(string? Truth, string? Stated, double Chance, bool IsFound);
}
