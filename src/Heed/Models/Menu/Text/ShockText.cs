using Heed.Diagnostics;
using Heed.Estimation;

namespace Heed.Menu;

/// <summary>What is said of product shocks.</summary>
internal static class ShockText
{
    public const string Method = "Laplace's approximation over the product shocks";

    public const string NoTestOfAttention = "not tested under product shocks; fit without [attention], and compare by AIC or BIC";

    public static InputException NoSandwich(string key) =>
        InputException.AtKey(
            key,
            "All consumers share the product shocks, so the data have no independent parts for robust or clustered errors.",
            "Remove this key: errors from the Hessian allow for the shocks, and so does a bootstrap without a cluster."
        );

    public static string Check(int draws, double effective, double change, double noise, double? shift) =>
        $"{Words.Count(draws)} importance draws, worth {Words.Number(Math.Round(effective))} of equal weight, change the "
        + $"log-likelihood by {Words.Decimals(change, 3)} (standard error {Words.Decimals(noise, 3)})"
        + (shift is { } size ? $", and would move the estimates by up to {Words.Decimals(size, 2)} standard errors" : "");

    public static Diagnostic Imprecise(string check, double change, double? shift, double effective) =>
        Diagnostic.Warning(
            "laplace_error",
            $"Laplace's approximation may be poor here: {check}. It is best where each product is chosen often, and where a "
                + "variable moves attention alone. Compare with a fit that has the shocks in utility only.",
            ("log_likelihood_change", change),
            ("in_std_errors", shift),
            ("effective_draws", effective)
        );

    public static Diagnostic TestOfNone(double statistic, double pValue) =>
        Diagnostic.Finding(
            "product_shocks",
            (
                pValue < 0.05
                    ? "The model fits better with product shocks than without"
                    : "The data do not show that the model needs product shocks"
            )
                + $" (likelihood ratio {Words.Number(statistic)}, {JointTest.Describe(pValue)}, allowing for the bound at 0). "
                + "They are taken to be normal, and independent of each other, the menus and every covariate, price included.",
            ("statistic", statistic),
            ("p_value", pValue)
        );

    public static Diagnostic AtEstimates { get; } =
        Diagnostic.Note(
            "shocks_at_estimates",
            "Each product's shock is at the fit's estimate of it, so the figures are for these products. Any interval allows for "
                + "the uncertainty of the shocks."
        );

    public static Diagnostic Averaged { get; } =
        Diagnostic.Note(
            "shocks_averaged",
            "The figures average over the product shocks, and do not use what choices say of any one product. Give a fit by "
                + "maximum likelihood to use that."
        );

    public static Diagnostic Unseen(string[] products) =>
        Diagnostic.Warning(
            "shocks_of_new_products",
            $"The fit has not seen {Words.List(products.Select(Words.Quote))}, whose shocks are therefore taken to be 0. "
                + "Any interval allows for the spread of such shocks, to first order.",
            ("products", products)
        );
}
