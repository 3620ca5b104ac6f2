using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Scenarios;

/// <summary>What every model says of a scenario.</summary>
internal static class ScenarioText
{
    public static Diagnostic OfMean(string scenario, string quantity, double baseline, double value, Interval change) =>
        Diagnostic.Finding(
            "scenario_effect",
            $"Under {Words.Quote(scenario)}, the mean of {Words.Quote(quantity)} goes from {Words.Number(baseline)} to "
                + $"{Words.Number(value)}, a change of {change.DescribeChange(number => Words.Number(number))}.",
            ("scenario", scenario),
            ("quantity", quantity),
            ("baseline", baseline),
            ("value", value),
            ("change", change)
        );

    /// <summary>The obstacle is a clause, as <see cref="Estimation.Uncertainty.Obstacle"/> gives it.</summary>
    public static Diagnostic Undetermined(string scenario, string obstacle) =>
        Diagnostic.Finding(
            "scenario_undetermined",
            $"The data do not determine the effect of {Words.Quote(scenario)}: {obstacle}.",
            ("scenario", scenario)
        );

    public static Diagnostic WithoutResult(string scenario, IEnumerable<UnreadChange> changes) =>
        Diagnostic.Finding(
            "scenario_without_result",
            $"The scenario {Words.Quote(scenario)} has no result: it only "
                + $"{string.Join("; and ", changes.Select(change => change.Clause))}.",
            ("scenario", scenario)
        );

    public static Diagnostic Unread(string scenario, UnreadChange change) =>
        Diagnostic.Warning(
            "scenario_change_unread",
            $"The scenario {Words.Quote(scenario)} {change.Clause}, so the model cannot say what that does. {change.Remedy}",
            ("scenario", scenario),
            ("column", change.Column)
        );
}

/// <summary>A change that the model leaves out.</summary>
internal sealed record UnreadChange(string Clause, string Remedy, string? Column = null)
{
    public static UnreadChange OfLinks { get; } =
        new("changes links or their effects, which no formula reads", "Add a term for them and refit.");

    public static UnreadChange OfAttention { get; } =
        new("asks for full attention, which the model assumes already", "Add an equation for attention and refit.");

    public static UnreadChange OfColumn(string name) =>
        new($"sets {Words.Quote(name)}, which no formula reads", "Add it to a formula and refit.", name);
}
