using Heed.Data;
using Heed.Estimation;
using Heed.Peers;
using Heed.Revisions;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.Replication;

/// <summary>Which model finds the true peer effect among friends who are alike. Each sample has 3,600 revisions.</summary>
internal static class Homophily
{
    private const int Size = 12;
    private const Causes All = Causes.Influence | Causes.Trend | Causes.Homophily;

    private static readonly string[] Names = ["none", "a", "b"];

    private static readonly Remedy Neither = new("time only", false, false),
        Random = new("random effects", true, false),
        Usual = new("usual exposure", false, true),
        Both = new("both", true, true);

    public static void OfPeers(Runner runner) =>
        Print(
            runner,
            [
                new(false, Causes.Homophily, 30, [Neither, Random, Usual, Both]),
                new(false, All, 30, [Neither, Random, Usual, Both]),
                new(false, Causes.Homophily, 5, [Random, Both]),
                new(false, All, 5, [Random, Both]),
                new(false, Causes.Drift, 30, [Both]),
            ]
        );

    public static void OfSelection(Runner runner) =>
        Print(
            runner,
            [
                new(true, Causes.Homophily, 30, [Random, Both]),
                new(true, All, 30, [Random, Both]),
                new(true, Causes.Homophily, 5, [Both]),
                new(true, All, 5, [Both]),
            ]
        );

    /// <summary>Agents with a habit, who are first seen after ten revisions each.</summary>
    public static void WithHabit(Runner runner) =>
        Print(
            runner,
            [new(false, All, 5, [Both, Both with { Name = "both, and first_choice", FirstChoice = true }]) { Habit = 1 }]
        );

    private static void Print(Runner runner, World[] worlds) =>
        runner.Print(
            "The peer effect",
            [
                "world",
                "revisions an agent",
                "model",
                "truth",
                "mean",
                "spread",
                "intervals that cover (%)",
                "without interval",
                "habit",
            ],
            from world in worlds
            let fits = runner.Repeat(world.FitAll)
            from remedy in world.Remedies.Index()
            let rows = fits.Select(each => each[remedy.Index][world.Effect]).ToArray()
            select (string[])
                [
                    $"{world.Causes}".ToLowerInvariant(),
                    $"{world.Revisions}",
                    remedy.Item.Name,
                    $"{world.Truth}",
                    $"{rows.Average(row => row.Estimate):F3}",
                    $"{MathNet.Numerics.Statistics.Statistics.StandardDeviation(rows.Select(row => row.Estimate)):F3}",
                    $"{100.0 * rows.Count(row => row.Lower <= world.Truth && world.Truth <= row.Upper) / rows.Length:F0}",
                    $"{rows.Count(row => row.StdError is null)}",
                    world.Habit == 0 ? "" : $"{fits.Average(each => each[remedy.Index]["attention.current"].Estimate):F3}",
                ]
        );

    private sealed record Remedy(string Name, bool HasEffects, bool HasUsual, bool FirstChoice = false);

    private sealed record World(bool IsSelection, Causes Causes, int Revisions, Remedy[] Remedies)
    {
        public double Habit { get; init; }

        public string Effect => IsSelection ? "utility.peer_share" : "attention.peers";

        public double Truth => !Causes.HasFlag(Causes.Influence) ? 0 : IsSelection ? 1 : 0.4;

        // With no influence, nothing tells how many peers are attended to, so that is taken as known.
        private Dictionary<string, double> Known => IsSelection ? new() { ["selection.Intercept"] = 0.5 } : [];

        public FitResult[] FitAll(FitOptions options)
        {
            RevisionData data = Draw(options.Seed);
            return Array.ConvertAll(Remedies, remedy => Fit(remedy, data, options));
        }

        private RevisionData Draw(long seed)
        {
            var world = new LookAlikeWorld(Causes, 3600 / Revisions / Size, Size, 4, 2, seed);
            double unseen = Habit == 0 ? 0 : 10;
            double[] times =
            [
                .. Enumerable
                    .Range(0, LookAlikeWorld.Steps)
                    .Select(step => step == 0 ? -unseen : 1.0 * Revisions * step / LookAlikeWorld.Steps),
            ];
            var data = new RevisionData
            {
                Agents = world.People("agent"),
                Edges = world.Edges("agent", "peer"),
                Dynamics = new() { Covariates = [world.Hidden("agent", Names[1..], times)] },
                Start = -unseen,
                End = Revisions,
            };
            var truth = new Dictionary<string, double>(Known)
            {
                [Effect] = Truth,
                ["utility.Intercept"] = IsSelection ? -0.3 : 1,
            };
            truth[IsSelection ? "utility.hidden" : "attention.hidden"] = 1;
            if (!IsSelection)
                (truth["attention.Intercept"], truth["attention.current"]) = (-0.7, Habit);
            var options = new SimulationOptions { Seed = seed, Threads = 1 };
            data = IsSelection
                ? Selection("peer_share + hidden").Simulate(truth, options, data)
                : Peers("peers + current + hidden").Simulate(truth, options, data);
            return data with { Start = 0, Dynamics = new() { Periods = Periods.Equal(10) } };
        }

        private FitResult Fit(Remedy remedy, RevisionData data, FitOptions options)
        {
            string more =
                " + alternative * elapsed"
                + (!remedy.HasUsual ? "" : IsSelection ? " + usual_share" : " + usual_peers")
                + (Habit == 0 ? "" : " + current")
                + (remedy.FirstChoice ? " + first_choice" : "");
            RandomEffects? effects = remedy.HasEffects ? new(["alternative"]) : null;
            RevisionProblem problem = IsSelection
                ? (Selection("peer_share" + more) with { UtilityRandom = effects }).Bind(data)
                : (Peers("peers" + more) with { AttentionRandom = effects, Utility = null }).Bind(data);
            return problem.Fit(options with { Starts = 1, Fixed = Known, EstimatesOnly = true });
        }

        private static SelectionModel Selection(string utility) =>
            new(Names)
            {
                Selection = "1",
                Utility = utility,
                ClockRate = 1,
            };

        private static PeersModel Peers(string attention) =>
            new(Names)
            {
                Attention = attention,
                Utility = "1",
                ClockRate = 1,
            };
    }
}
