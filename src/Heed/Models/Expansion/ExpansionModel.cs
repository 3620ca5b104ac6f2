using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Expansion;

/// <summary>When firms get the occasion to open a store.</summary>
public enum OpeningClock
{
    /// <summary>Each firm has its own clock in each market. Every store is an event.</summary>
    Independent,

    /// <summary>One clock rings for all. An event is a date, with the firms and markets that saw any opening on it.</summary>
    Shared,
}

/// <summary>
/// Chains opening stores (Kashaev, Lazzati and Xiao 2026). When its clock rings, a firm considers a market with one
/// probability, and finds a new store there profitable with another; the stores in and around the market can change both.
/// </summary>
public sealed record ExpansionModel
{
    /// <summary>The formula for the log-odds of considering a market. When null, every market is considered.</summary>
    public string? Attention { get; init; }

    /// <summary>The formula for the log-odds of opening a store in a market that is considered.</summary>
    public string Utility { get; init; } = "1";

    /// <summary>
    /// The random effects in attention. An agent is a firm in a market; groups are by "market", "firm" or a column of the
    /// markets.
    /// </summary>
    public RandomEffects? AttentionRandom { get; init; }

    /// <summary>The random effects in utility, with the same agents and groups.</summary>
    public RandomEffects? UtilityRandom { get; init; }

    /// <summary>Whether firms and markets share one clock.</summary>
    public OpeningClock Clock { get; init; }

    /// <summary>The known number of rings a day, or a unit of time where times are numbers.</summary>
    public double ClockRate { get; init; } = 1;

    /// <summary>A column of the markets. Markets with the same value are linked, beside the listed neighbours.</summary>
    public string? Region { get; init; }

    /// <summary>Links each market to this many nearest ones, by the columns latitude and longitude.</summary>
    public int Nearest { get; init; }

    /// <summary>Whether a fit takes the links as candidates, and removes them one at a time while that helps.</summary>
    public bool Search { get; init; }

    /// <summary>What a link must add to the log-likelihood to be kept by the search.</summary>
    public double Penalty { get; init; }

    /// <summary>Whether the search may also put back a link that it removed.</summary>
    public bool AddBack { get; init; }

    /// <summary>Whether the links are tested against there being none, or taken as given as in the paper.</summary>
    public SearchProcedure Procedure { get; init; }

    /// <summary>The most samples without links on which that test repeats the search.</summary>
    public int TestDraws { get; init; } = NoNetworkTest.DefaultDraws;

    internal string[] FormulaNames => Formula.NamesIn(("attention", Attention), ("utility", Utility));

    /// <summary>Reads and checks the data.</summary>
    /// <param name="data">The openings, the markets and their neighbours.</param>
    /// <param name="earlier">A fit whose categories, and whose links if it searched for them, are to be used.</param>
    /// <exception cref="InputException">The data or the model cannot be used.</exception>
    public ExpansionProblem Bind(ExpansionData data, FitResult? earlier = null) => new(this, data, earlier);

    /// <summary>Simulates the openings in a window. The result can be passed to <see cref="Bind"/>.</summary>
    /// <param name="parameters">The true parameters.</param>
    /// <param name="options">What to generate, and the seed.</param>
    /// <param name="data">Markets, firms, neighbours, a window and the stores before it, where they are not generated.</param>
    /// <param name="earlier">A fit whose categories, and whose links if it searched for them, are to be used.</param>
    /// <exception cref="InputException">The data, the options or the parameters cannot be used.</exception>
    public ExpansionData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        ExpansionSimulationOptions options,
        ExpansionData? data = null,
        FitResult? earlier = null
    ) => ExpansionSimulator.Simulate(this, parameters, options, data ?? new ExpansionData(), earlier).Data;
}
