namespace Heed.Estimation;

/// <summary>Errors that any likelihood can meet.</summary>
internal static class LikelihoodErrors
{
    /// <summary>For a log-likelihood that is not finite, though no observation is impossible.</summary>
    public static InputException Overflow() =>
        InputException.AtKey(
            "parameters",
            "The log-likelihood overflows at these values.",
            "Check them against the units of the data."
        );
}
