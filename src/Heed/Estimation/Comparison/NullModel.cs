namespace Heed.Estimation;

/// <summary>The model that knows no variable, against which ρ² measures a fit.</summary>
/// <param name="LogLikelihood">Its log-likelihood on the same data.</param>
/// <param name="Description">What it assumes.</param>
/// <param name="IsDensity">Whether the data hold exact times. The ratio of two log-likelihoods then depends on their
/// unit.</param>
internal sealed record NullModel(double LogLikelihood, string Description, bool IsDensity)
{
    /// <summary>Events at one constant rate over some time at risk, at its maximum.</summary>
    public static double Poisson(double events, double exposure) => events > 0 ? events * (Math.Log(events / exposure) - 1) : 0;

    /// <summary>Independent trials with one chance, at its maximum.</summary>
    public static double Bernoulli(double successes, double trials) =>
        ((double[])[successes, trials - successes]).Where(count => count > 0).Sum(count => count * Math.Log(count / trials));

    public FitResult AddTo(FitResult fit)
    {
        double share = IsDensity
            ? 1 - Math.Exp(-2 * (fit.LogLikelihood - LogLikelihood) / fit.Observations)
            : 1 - fit.LogLikelihood / LogLikelihood;
        return !double.IsFinite(share)
            ? fit
            : fit with
            {
                NullLogLikelihood = LogLikelihood,
                RhoSquared = share,
                Details = new OrderedDictionary<string, string>(fit.Details)
                {
                    ["null model"] =
                        $"{Words.Decimals(LogLikelihood, 3)} ({Description}); "
                        + $"{(IsDensity ? "Cox and Snell's rho-squared" : "McFadden's rho-squared")} {Words.Decimals(share, 3)}",
                },
            };
    }
}
