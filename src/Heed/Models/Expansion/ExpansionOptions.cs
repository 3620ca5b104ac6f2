using Heed.Data;
using Heed.Simulation;

namespace Heed.Expansion;

/// <summary>What to generate for a simulation of openings. Whatever is left out is taken from the data.</summary>
public sealed record ExpansionSimulationOptions : RunOptions
{
    /// <summary>The length of time to simulate. When null: the data's window.</summary>
    public double? Duration { get; init; }

    /// <summary>The firms to create, where the data name none.</summary>
    public IReadOnlyList<string>? Firms { get; init; }

    /// <summary>
    /// The number of markets to create, where the data name none. Each gets a region, a latitude and a longitude.
    /// </summary>
    public int? Markets { get; init; }

    /// <summary>The number of regions in which created markets cluster. When null: one for every six markets.</summary>
    public int? Regions { get; init; }

    /// <summary>The share of the links that are real, drawn at random. The others are written as mere candidates.</summary>
    public double LinkShare { get; init; } = 1;

    /// <summary>Columns to add to the markets, as in <see cref="Simulation.SimulationOptions.Covariates"/>.</summary>
    public IReadOnlyDictionary<string, string> Covariates { get; init; } = new Dictionary<string, string>();

    /// <summary>Covariates that change over time. By agent means by market here, and by alternative means by firm.</summary>
    public IReadOnlyDictionary<string, ChangingCovariate> Changing { get; init; } = new Dictionary<string, ChangingCovariate>();

    /// <summary>The chance that a market enters late, at a time spread evenly over the first half.</summary>
    public double Enter { get; init; }

    /// <summary>The chance that a market exits early, at a time spread evenly over the second half.</summary>
    public double Exit { get; init; }

    /// <summary>The distribution of the links' weights, such as <c>uniform(0.5, 2)</c>. When null they have none.</summary>
    public string? LinkWeight { get; init; }

    /// <summary>The names of layers, of which each link gets one at random.</summary>
    public IReadOnlyList<string>? LinkLayers { get; init; }

    /// <summary>How often each link is replaced, on average, by one to a market drawn from all.</summary>
    public double LinkTurnover { get; init; }

    /// <summary>The number of evenly spaced waves at which replacements take hold. When null they do so at once.</summary>
    public int? LinkWaves { get; init; }
}

/// <summary>Which histories of openings to simulate for a counterfactual or a forecast.</summary>
public sealed record HistoryOptions : RunOptions
{
    internal const int FewestForRanges = 100;

    private const int MostHistories = 100_000;

    /// <summary>
    /// The histories begin here, with the stores opened before. When null, a counterfactual begins at the start of the window,
    /// and a forecast just after its end.
    /// </summary>
    public Moment? Start { get; init; }

    /// <summary>Their length. When null: up to the end of the window for a counterfactual, and 365 for a forecast.</summary>
    public double? Horizon { get; init; }

    /// <summary>Their number. When null: 200 for a counterfactual, and 1,000 for a forecast, whose intervals need 100.</summary>
    public int? Histories { get; init; }

    /// <summary>The time of <see cref="Start"/>, which must lie in the window, where the stores are known.</summary>
    internal double? StartIn(Window window, string section) =>
        Start is not { } start || (start.IsDate == window.AreDates && window.Contains(start.Value))
            ? Start?.Value
            : throw InputException.AtKey($"{section}.start", $"{start} is not in the window {window}.", "Give a time within it.");

    internal static int CheckedCount(int histories, string section) =>
        histories is >= 2 and <= MostHistories
            ? histories
            : throw InputException.AtKey(
                $"{section}.histories",
                $"There cannot be {Words.Count(histories)} histories.",
                $"Give 2 to {Words.Count(MostHistories)}."
            );

    internal static double CheckedLength(double length, string key) =>
        length > 0 && double.IsFinite(length)
            ? length
            : throw InputException.AtKey(key, $"A period cannot last {Words.Exact(length)}.", "Give a positive number of days.");

    /// <summary>The horizon, which must end on a date that can be written.</summary>
    internal static double CheckedHorizon(double from, double horizon, bool areDates, string key) =>
        from + CheckedLength(horizon, key) < ((Moment)DateTime.MaxValue).Value - 1 || !areDates
            ? horizon
            : throw InputException.AtKey(key, "The period ends after the year 9999.", "Give a shorter one, in days.");
}

/// <summary>A change to the world in which firms expand.</summary>
/// <param name="Name">Its name in tables and charts.</param>
public sealed record ExpansionScenario(string Name)
{
    /// <summary>Whether every firm considers every market.</summary>
    public bool FullAttention { get; init; }

    /// <summary>
    /// Whether attention sees the neighbours' stores. If not, <c>own_near</c> and <c>rival_near</c> are 0 in it.
    /// </summary>
    public bool NeighborsInAttention { get; init; } = true;

    /// <summary>Whether profit sees the neighbours' stores.</summary>
    public bool NeighborsInUtility { get; init; } = true;

    /// <summary>
    /// New values for columns of the markets or of the tables of covariates: a number, a category, or an expression such as
    /// <c>income * 1.1</c>.
    /// </summary>
    public IReadOnlyDictionary<string, string> Set { get; init; } = new Dictionary<string, string>();

    /// <summary>The time from which <see cref="Set"/> holds. When null: always.</summary>
    public Moment? From { get; init; }

    /// <summary>Another network, with the columns market and neighbor, and the data's weights and layers.</summary>
    public Table? Edges { get; init; }

    /// <summary>Links to add.</summary>
    public IReadOnlyList<(string Market, string Neighbor)> AddLinks { get; init; } = [];

    /// <summary>Links to cut.</summary>
    public IReadOnlyList<(string Market, string Neighbor)> CutLinks { get; init; } = [];
}
