using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>What may be said of a fit whose network was chosen to fit the same data.</summary>
internal static class SearchedInference
{
    /// <summary>The settings for a fit on a searched network: no standard errors, tests, intervals or bounds.</summary>
    public static FitOptions Withheld(FitOptions options) =>
        options with
        {
            Errors = StandardErrors.None,
            ProfileIntervals = false,
            OmitsBounds = true,
        };

    /// <summary>The fit with the test's result as its first finding, and with what the check for drift showed.</summary>
    /// <param name="fit">The fit on the links that are reported.</param>
    /// <param name="test">The test of no network.</param>
    /// <param name="drift">The check, if it was made.</param>
    /// <param name="kept">The links that the search ended on, beside the known ones.</param>
    /// <param name="hasKnown">Whether some links were known, and so are part of the hypothesis.</param>
    /// <param name="remedy">How to put time into this model.</param>
    public static FitResult AddTo(FitResult fit, NoNetworkTest test, DriftCheck? drift, int kept, bool hasKnown, string remedy)
    {
        var details = new OrderedDictionary<string, string>(fit.Details);
        if (kept > 0)
            details["test of no network"] = NetworkTestText.Method(test.Draws, test.AsGood);
        List<Diagnostic> warnings = [];
        if (test.Failure is { } failure)
            warnings.Add(NetworkTestText.SamplesFailed(failure));
        if (drift is { MayExplainNetwork: true })
            warnings.Add(NetworkTestText.MayBeDrift(drift.Effects, drift.Gain, drift.GainBesideTime, remedy));
        else if (drift is { DriftRemains: true })
            warnings.Add(NetworkTestText.DriftRemains(drift.Effects, remedy));
        Diagnostic verdict = test.Rejects
            ? NetworkTestText.Rejected(test.PValue, test.Draws, test.AsGood, hasKnown, drift?.Effects, drift?.MayExplainNetwork)
            : NetworkTestText.NotRejected(test.PValue, test.Draws, test.AsGood, hasKnown, kept);
        return fit with
        {
            Details = details,
            CodedFindings = [verdict, .. fit.CodedFindings],
            CodedWarnings = [.. warnings, .. fit.CodedWarnings],
        };
    }

    /// <summary>Puts the test of no network first. The usual remark on figures without intervals would disown it too.</summary>
    public static FitResult Reworded(FitResult fit) =>
        fit.CodedFindings.Any(finding => finding.Code == "network_test")
            ? fit with
            {
                CodedFindings =
                [
                    .. fit.CodedFindings.OrderBy(one => one.Code != "network_test")
                        .Select(one => one == FitText.NoIntervals ? NetworkTestText.NoIntervals : one),
                ],
            }
            : fit;
}
