using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>
/// The parameters on a boundary, in words. What a boundary means is asserted only where the data settle the sign.
/// </summary>
internal static class BoundaryText
{
    /// <summary>The findings, given each boundary's meaning as a clause such as "X is always considered".</summary>
    public static IEnumerable<Diagnostic> Of(FitResult fit, Func<int, ParameterEstimate, string?> meaningOf)
    {
        foreach ((int index, ParameterEstimate row) in fit.Parameters.Index())
        {
            if (row is not { AtBoundary: true, MovesAlone: true })
                continue;
            bool isDoubtful = row.IsInfinite && !row.BoundExcludesZero;
            double? ratio = isDoubtful ? row.RatioStatistic : null;
            yield return Diagnostic.Finding(
                "boundary",
                isDoubtful
                    ? $"{Fact(row)} {Doubt(row)}"
                    : $"{meaningOf(index, row) ?? "The likelihood is highest on a boundary"}: {Fact(row)}",
                ("parameter", row.Name),
                ("estimate", row.IsInfinite ? null : row.Estimate),
                ("bound", row.InnerBound),
                ("statistic", ratio),
                ("p_value", ratio is null ? null : JointTest.Tail(ratio.Value, 1))
            );
        }
        ParameterEstimate[] together = [.. fit.Parameters.Where(row => row is { AtBoundary: true, MovesAlone: false })];
        if (together.Length > 0)
            yield return Diagnostic.Finding(
                "joint_boundary",
                "Some outcomes are predicted with certainty as several terms run off together. "
                    + string.Join(' ', together.Select(Fact))
                    + (
                        fit.Tables.ContainsKey("maxima")
                            ? " With several maxima, these are the widest bounds found, not proven ones."
                            : ""
                    ),
                ("parameters", together.Select(row => row.Name))
            );
    }

    private static string Fact(ParameterEstimate row) => $"{row.Name} {Where(row)}{Bound(row)}.";

    private static string Where(ParameterEstimate row) =>
        row.Status switch
        {
            ParameterStatus.PlusInfinity => "goes to +infinity",
            ParameterStatus.MinusInfinity => "goes to -infinity",
            _ => $"is on its bound of {Words.Number(row.Estimate)}",
        };

    private static string Bound(ParameterEstimate row) =>
        row.InnerBound is { } bound
            ? $"; it is at {(bound < row.Estimate ? "least" : "most")} {Words.Number(bound)} with 95% confidence"
        : row.IsProfiled ? "; the data put no bound on it from the other side"
        : "";

    private static string Doubt(ParameterEstimate row)
    {
        if (row.RatioStatistic is not { } ratio)
            return "Whether it differs from 0 is not tested, so the boundary may be an accident of the sample.";
        double pValue = JointTest.Tail(ratio, 1);
        string evidence = $"likelihood ratio {Words.Number(ratio, 2)}, {JointTest.Describe(pValue)}";
        return pValue < 0.05
            ? $"The data reject 0 ({evidence}), but do not settle its sign."
            : $"It is not distinguishable from zero ({evidence}), so the boundary may be an accident of the sample.";
    }
}
