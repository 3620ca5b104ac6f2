using Heed.Estimation;
using Heed.Peers;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Replication;

/// <summary>How often fits doubt that two waves are draws from the long run, where they are and where they are not.</summary>
internal static class EquilibriumWarnings
{
    private const string Linked = "draws_not_independent",
        Unsettled = "first_wave_not_in_equilibrium";

    private static readonly PeersModel Model = new(["none", "a"]) { Utility = "1 + peers" };

    private static readonly Dictionary<string, double> Truth = new()
    {
        ["utility.Intercept"] = -1,
        ["utility.peers"] = 0.8,
        ["clock.Intercept"] = 0,
    };

    private static readonly SimulationOptions Design = new()
    {
        Agents = 600,
        Duration = 1,
        Gap = 1,
        Network = new NetworkDesign { Kind = NetworkKind.Classrooms, Size = 3 },
        Covariates = new Dictionary<string, string> { ["initial"] = "category('none', 'a')" },
    };

    public static void Run(Runner runner) =>
        runner.Print(
            "Warnings on two waves of 200 groups of 3, one revision apart",
            ["the waves are", "fitted as", "warned, in percent"],
            new (string World, InEquilibrium Truth, InEquilibrium Fitted, int? ExactStates)[]
            {
                ("independent", InEquilibrium.EveryWave, InEquilibrium.EveryWave, null),
                ("independent", InEquilibrium.EveryWave, InEquilibrium.EveryWave, 0),
                ("linked", InEquilibrium.FirstWave, InEquilibrium.EveryWave, null),
                ("linked", InEquilibrium.FirstWave, InEquilibrium.EveryWave, 0),
                ("linked", InEquilibrium.FirstWave, InEquilibrium.FirstWave, null),
                ("linked, from a random start", InEquilibrium.None, InEquilibrium.FirstWave, null),
            }.Select(row => (string[])
                [
                    row.World,
                    $"{row.Fitted}{(row.ExactStates is null ? "" : ", by pseudo-likelihood")}",
                    Estimates.Share(runner.Repeat(options => Warns(row.Truth, row.Fitted, row.ExactStates, options))),
                ]
            )
        );

    private static bool Warns(InEquilibrium truth, InEquilibrium fitted, int? exactStates, FitOptions options)
    {
        SimulationOptions design = Design with { Seed = options.Seed, Threads = 1 };
        RevisionData data = Model.Simulate(Truth, design, new() { Equilibrium = truth });
        return (Model with { ExactStates = exactStates })
            .Bind(data with { Equilibrium = fitted })
            .Fit(options with { Starts = 1, CheckInfluence = false })
            .Diagnostics.Any(one => one.Code is Linked or Unsettled);
    }
}
