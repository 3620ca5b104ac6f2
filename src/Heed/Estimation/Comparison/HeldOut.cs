namespace Heed.Estimation;

/// <summary>Where a fit keeps its score on data that were held out.</summary>
internal static class HeldOut
{
    public const string TableName = "held_out";

    /// <summary>The topic, among a fit's details, that describes the folds.</summary>
    public const string Topic = "folds";

    /// <summary>The fit's log score; NaN where it has none.</summary>
    public static double ScoreOf(FitResult fit) =>
        fit.Tables.GetValueOrDefault(TableName)?.Named("log_score")?.Values is [var score, ..] ? score : double.NaN;

    /// <summary>Fits of the same data have the same folds where this is the same.</summary>
    public static string FoldsOf(FitResult fit) => $"{fit.Details.GetValueOrDefault(Topic)}|{fit.Cluster}|{fit.Seed}";
}
