using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>What the intervals of a forecast allow for, and what they leave out.</summary>
internal static class ForecastText
{
    /// <summary>A cell of the back-test's table.</summary>
    public static string Name(RangeBasis basis) =>
        basis switch
        {
            RangeBasis.ChanceAndEstimates => "chance and estimates",
            RangeBasis.Chance => "chance alone",
            _ => "none",
        };

    public static string Method(RangeBasis basis, string widening) =>
        basis switch
        {
            RangeBasis.ChanceAndEstimates =>
                $"from as many histories again at draws of the estimates{widening}. A range of openings holds at least 95% of "
                    + "them; the interval of a probability is for the errors of the estimates and of the simulation. Both take "
                    + "the model, the network and the future covariates as given",
            RangeBasis.Chance => "a range of openings holds at least 95% of those histories, and so shows chance alone",
            RangeBasis.Unbounded => "none with the estimates' uncertainty; see the warning",
            _ => $"none; they need {Words.Count(HistoryOptions.FewestForRanges)} histories or more",
        };

    public static string Caption(string period, RangeBasis basis) =>
        $"The chance of at least one new store from {period}"
        + (basis == RangeBasis.ChanceAndEstimates ? ", with 95% intervals." : ".");

    public static string Ends(Interval range) => $"{Words.Count((long)range.Lower)} to {Words.Count((long)range.Upper)}";

    /// <summary>The sentence that follows the expected number of openings.</summary>
    public static string Range(Interval openings, Interval byChance, RangeBasis basis) =>
        basis switch
        {
            RangeBasis.ChanceAndEstimates =>
                $"If the model is right, the 95% range is {Ends(openings)} with the estimates' uncertainty; chance alone gives "
                    + $"{Ends(byChance)}.",
            RangeBasis.Chance =>
                $"Chance alone gives a 95% range of {Ends(byChance)}. That takes the parameters as known, and is too narrow if "
                    + "they were estimated: their uncertainty needs a fit with standard errors.",
            RangeBasis.Unbounded => "The estimates are too uncertain to give it a range.",
            _ => $"That takes the parameters as known; a range needs {Words.Count(HistoryOptions.FewestForRanges)} histories.",
        };

    public static IEnumerable<Diagnostic> Warnings(RangeBasis basis, bool hasBatches)
    {
        if (basis == RangeBasis.Unbounded)
            yield return Diagnostic.Warning(
                "forecast_unbounded",
                "At parameters that the fit does not exclude, openings run away to many times the forecast, so it has no "
                    + "intervals. Use a shorter horizon, or terms that grow slowly, such as log1p(own) in place of I(own^2)."
            );
        if (hasBatches && basis is RangeBasis.Chance or RangeBasis.ChanceAndEstimates)
            yield return Diagnostic.Warning(
                "range_ignores_batches",
                "The real openings come in batches, and simulated ones do not. So the ranges of openings understate chance, "
                    + "with any kind of standard errors."
            );
    }
}
