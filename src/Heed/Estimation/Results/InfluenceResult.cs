using System.Collections.ObjectModel;

namespace Heed.Estimation;

/// <summary>Whether a fitted peer effect survives comparisons that hold its look-alikes constant.</summary>
public enum InfluenceVerdict
{
    /// <summary>The comparisons neither show an effect nor rule it out, or the data allow none.</summary>
    Inconclusive,

    /// <summary>Peers predict choices in the fitted direction among those comparisons too, at the 5% level.</summary>
    Supported,

    /// <summary>The comparisons show no effect, and would have shown one of the fitted size.</summary>
    Confounded,

    /// <summary>The fit finds no effect to check.</summary>
    NoEffect,
}

/// <summary>The check of all peer terms together against trends, differences between groups, and like-minded friends.</summary>
public sealed record InfluenceResult
{
    internal InfluenceResult(InfluenceVerdict verdict) => Verdict = verdict;

    /// <summary>The outcome.</summary>
    public InfluenceVerdict Verdict { get; internal init; }

    /// <summary>Whether a supported effect shows clearly less in the comparisons than one of the fitted size would.</summary>
    public bool IsOverstated { get; internal init; }

    /// <summary>The comparisons' z, positive in the fitted direction; null where none were made.</summary>
    public double? Statistic { get; internal init; }

    /// <summary>Its two-sided p-value, which allows for the fit's having chosen the direction.</summary>
    public double? PValue { get; internal init; }

    /// <summary>What the comparisons hold constant: "time", "group", and "person" or "market", as far as they do.</summary>
    public IReadOnlyList<string> HeldConstant { get; internal init; } = [];

    /// <summary>What would pass for influence even there, in words.</summary>
    public IReadOnlyList<string> NotExcluded { get; internal init; } = [];

    /// <summary>The model to fit next: dotted keys of the model file, each with its value in TOML.</summary>
    public IReadOnlyDictionary<string, string> Suggestion { get; internal init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The verdict in plain sentences.</summary>
    public string Message { get; internal init; } = "";

    internal bool AllowsCausalWords => Verdict == InfluenceVerdict.Supported && !IsOverstated;

    /// <summary>What was compared with what.</summary>
    internal string? Method { get; init; }

    /// <summary>The column that names the groups; null for connected components.</summary>
    internal string? Group { get; init; }

    internal int? Groups { get; init; }

    /// <summary>The samples simulated from the fit, and how many of them gave a larger statistic.</summary>
    internal int Simulations { get; init; }

    internal int SimulationsAbove { get; init; }
}
