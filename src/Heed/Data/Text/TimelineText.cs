using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>What is said of periods, entries and exits, and dated covariates.</summary>
internal static class TimelineText
{
    public static Diagnostic PresenceIgnored(Column column, string role, string noun) =>
        Diagnostic.Warning(
            "presence_ignored",
            $"{column.Origin.Name}: column {Words.Quote(column.Name)} is ignored, so everyone counts "
                + $"{(role == "enters" ? "from the start" : "until the end")}. If it says when each {noun} {role}, set [columns] "
                + $"{role} = \"{column.Name}\"; if not, {column.AsOrdinary}.",
            ("file", column.Origin.Name),
            ("column", column.Name)
        );

    public static Diagnostic KeyIgnored(Column column, string role) =>
        Diagnostic.Warning(
            "covariate_key_ignored",
            $"{column.Origin.Name}: column {Words.Quote(column.Name)} is ignored, so each row holds for every {role}. If it says "
                + $"which {role} a row concerns, call it {Words.Quote(role)}; if not, {column.AsOrdinary}.",
            ("file", column.Origin.Name),
            ("column", column.Name)
        );

    public static Diagnostic PeriodsOfFit(int periods, Moment start, Moment end) =>
        Diagnostic.Warning(
            "periods_of_fit",
            $"Time is cut as in the fit, into {Words.Count(periods, "period")} from {start} to {end}. Earlier times count as its "
                + "first period, and later ones as its last.",
            ("periods", periods)
        );
}
