using System.Globalization;
using System.Text.RegularExpressions;

namespace Heed.Estimation;

/// <summary>How much of the difference between two fits' log-likelihoods may be simulation error.</summary>
internal static partial class SimulatedFits
{
    // The error under random terms is known from one other set of draws only, which may agree by luck.
    private const double LeastErrorOfTastes = 2;

    /// <summary>Whether both integrate over random terms, but not with the same draws.</summary>
    public static bool DifferInDraws(FitResult one, FitResult other) =>
        Draws(one) is not null && Draws(other) is not null && !ShareDraws(one, other);

    /// <summary>The rough standard error of twice the difference. Errors cancel where the fits share their draws.</summary>
    public static double Noise(FitResult one, FitResult other) =>
        ShareDraws(one, other) ? 0 : 2 * double.Hypot(ErrorOf(one), ErrorOf(other));

    private static string? Draws(FitResult fit) => fit.Model == "menu" ? fit.Data.GetValueOrDefault("draws") : null;

    // A stored fit need not list its seed, and most use the default.
    private static bool ShareDraws(FitResult one, FitResult other)
    {
        static IEnumerable<string> RandomTerms(FitResult fit) =>
            fit.Parameters.Select(row => row.Name).Where(name => name.Contains(".sd(", StringComparison.Ordinal));
        long usual = new RunOptions().Seed;
        return Draws(one) is not null
            && Draws(one) == Draws(other)
            && (one.Seed ?? usual) == (other.Seed ?? usual)
            && RandomTerms(one).SequenceEqual(RandomTerms(other));
    }

    // A stored fit may give its error in words only.
    private static double ErrorOf(FitResult fit)
    {
        Match stated = FirstNumber().Match(fit.Details.GetValueOrDefault("simulation error", ""));
        double error = fit.SimulationError ?? (stated.Success ? double.Parse(stated.Value, CultureInfo.InvariantCulture) : 0);
        return Draws(fit) is null ? error : Math.Max(error, LeastErrorOfTastes);
    }

    [GeneratedRegex(@"\d[\d,]*(\.\d+)?(e[-+]\d+)?")]
    private static partial Regex FirstNumber();
}
