using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>
/// The parameters on a boundary, in words. What a boundary means is asserted only where the data settle the sign.
/// </summary>
internal static class BoundaryFindings
{
    /// <summary>The sentences, given each boundary's meaning as a clause such as "X is always considered".</summary>
    public static IEnumerable<Diagnostic> Of(FitResult fit, Func<int, ParameterEstimate, string?> meaningOf)
    {
        var together = new List<string>();
        foreach ((int index, ParameterEstimate row) in fit.Parameters.Index().Where(entry => entry.Item.AtBoundary))
        {
            string fact = $"{row.Name} {Where(row)}{Bound(row)}.";
            if (!row.MovesAlone)
                together.Add(fact);
            else if (row.IsInfinite && !row.BoundExcludesZero)
                yield return $"{fact} {Doubt(row)}";
            else
                yield return $"{meaningOf(index, row) ?? "The likelihood is highest on a boundary"}: {fact}";
        }
        if (together.Count > 0)
            yield return "Some outcomes are predicted with certainty as several terms run off together. "
                + string.Join(' ', together)
                + (
                    fit.Tables.ContainsKey("maxima")
                        ? " With several maxima, these are the widest bounds found, not proven ones."
                        : ""
                );
    }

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
