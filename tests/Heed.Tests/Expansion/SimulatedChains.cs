using Heed.Expansion;

namespace Heed.Tests.Expansion;

/// <summary>Two chains in generated markets, with known parameters.</summary>
internal static class SimulatedChains
{
    public static readonly Dictionary<string, double> Truth = new()
    {
        ["attention.Intercept"] = -2.5,
        ["attention.own_near"] = 0.2,
        ["attention.rival_near"] = 0.1,
        ["utility.Intercept"] = -3,
        ["utility.income"] = 0.5,
        ["utility.own"] = -0.02,
    };

    public static ExpansionModel Model { get; } =
        new()
        {
            Attention = "own_near + rival_near",
            Utility = "income + own",
            Nearest = 3,
        };

    public static ExpansionData Draw(ExpansionModel model, int markets, double duration, double linkShare = 1, long seed = 1) =>
        model.Simulate(
            Truth,
            new ExpansionSimulationOptions
            {
                Firms = ["A", "B"],
                Markets = markets,
                Duration = duration,
                LinkShare = linkShare,
                Covariates = new Dictionary<string, string> { ["income"] = "normal(0, 1)" },
                Seed = seed,
            }
        );
}
