using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>What simulated histories show: forecasts, their back-tests, and the structure of markets in each scenario.</summary>
internal static class HistoryFindings
{
    public static Diagnostic ExpectedOpenings(
        Window window,
        double from,
        double to,
        Interval openings,
        Interval byChance,
        RangeBasis basis
    ) =>
        Diagnostic.Finding(
            "expected_openings",
            $"From {window.At(from)} to {window.At(to)} the model expects {Words.Number(openings.Value)} openings. "
                + ForecastText.Range(openings, byChance, basis),
            ("from", DateOrNumber(window, from)),
            ("to", DateOrNumber(window, to)),
            ("openings", openings),
            ("by_chance_lower", byChance.Lower),
            ("by_chance_upper", byChance.Upper),
            ("includes_estimates", basis == RangeBasis.ChanceAndEstimates)
        );

    public static Diagnostic LikeliestEntry(string firm, string market, Interval probability) =>
        Diagnostic.Finding(
            "likeliest_entry",
            $"The likeliest first store of a firm in a market is {firm} in {market}, at {probability.Describe(Words.Percent)}.",
            ("firm", firm),
            ("market", market),
            ("probability", probability)
        );

    /// <summary>The quantity is "forecast" or "baseline".</summary>
    public static Diagnostic Undetermined(string quantity, string obstacle) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"The data do not determine the {quantity}: {obstacle}.",
            ("quantity", quantity)
        );

    public static Diagnostic UndeterminedBeforeCut(string model, string obstacle) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"The data before the cut do not determine the forecast with {model}: {obstacle}.",
            ("quantity", "forecast"),
            ("model", model)
        );

    public static Diagnostic HeldOut(int openings, (string Model, Interval Openings, RangeBasis Basis)[] forecasts)
    {
        static string Describe((string Model, Interval Openings, RangeBasis Basis) one) =>
            $"{Words.Number(one.Openings.Value)} with {one.Model}"
            + (
                double.IsNaN(one.Openings.Lower) ? ""
                : one.Basis == RangeBasis.Chance ? $" ({ForecastText.Ends(one.Openings)} by chance alone)"
                : $" (95% range {ForecastText.Ends(one.Openings)})"
            );
        return Diagnostic.Finding(
            "backtest_openings",
            $"The held-out period had {Words.Count(openings, "opening")}; the forecast was "
                + $"{Words.List(forecasts.Select(Describe))}.",
            [("openings", openings), .. forecasts.Select(forecast => Named($"expected {forecast.Model}", forecast.Openings))]
        );
    }

    /// <summary>The lead is limited attention's in log-likelihood, and the lacking terms are those that only it has.</summary>
    public static Diagnostic Scores(double lead, double brierLimited, double brierFull, string? lacking)
    {
        static string Winner(bool limited) => limited ? "limited attention" : "full attention";
        return Diagnostic.Finding(
            "backtest_scores",
            $"There the log-likelihood favours {Winner(lead > 0)}, by {Words.Number(Math.Abs(lead))}, and the Brier score "
                + $"favours {Winner(brierLimited < brierFull)} ({Words.Number(brierLimited)} with limited attention, "
                + $"{Words.Number(brierFull)} with full). One period is a small sample, so a narrow lead means little"
                + (lacking is null ? "." : $"; and the model with full attention also lacks {lacking}."),
            ("limited_attention_lead", lead),
            ("brier_limited_attention", brierLimited),
            ("brier_full_attention", brierFull)
        );
    }

    /// <summary>How markets end in a scenario.</summary>
    /// <param name="scenario">Its name; null for the baseline.</param>
    /// <param name="ends">The final share of each structure, the unserved first.</param>
    /// <param name="moved">The share that moves most from the baseline, and by how much.</param>
    /// <param name="window">Says whether times are dates.</param>
    /// <param name="halfServed">When half of the markets are first served, if that falls within the horizon.</param>
    public static Diagnostic Structure(
        string? scenario,
        (string Name, Interval Share)[] ends,
        (int Index, Interval Change) moved,
        Window window,
        double? halfServed
    )
    {
        static string Points(double share) => Words.Decimals(Math.Round(100 * share, 1) + 0.0, 1);
        (Interval unserved, Interval change) = (ends[0].Share, moved.Change);
        List<(string, object?)> values = [("scenario", scenario), .. ends.Select(end => Named(end.Name, end.Share.Value))];
        string message =
            $"{(scenario is null ? "In the baseline" : $"With {Words.Quote(scenario)}")}, markets end as "
            + $"{Words.List(ends.Select(end => $"{Points(end.Share.Value)}% {end.Name}"))}.";
        if (change.IsDetermined)
        {
            (string name, Interval share) = ends[moved.Index];
            message +=
                $" The share that moves most, {name}, changes by {Points(change.Value)} points "
                + $"({Points(change.Lower)} to {Points(change.Upper)} in 95% of histories).";
            values.AddRange(("structure", name), ("value", share.Value), ("change", change));
        }
        else
        {
            message += $" In 95% of histories the unserved share is {Points(unserved.Lower)}% to {Points(unserved.Upper)}%.";
            values.AddRange(("unserved_lower", unserved.Lower), ("unserved_upper", unserved.Upper));
        }
        if (halfServed is { } time)
        {
            object when = DateOrNumber(window, window.AreDates ? Math.Ceiling(time) : time);
            message += $" On average, half of the markets are served by {when as string ?? $"time {Words.Number(time, 5)}"}.";
            values.Add(("half_served_by", when));
        }
        return scenario is null
            ? Diagnostic.Finding("baseline_outcome", message, [.. values])
            : Diagnostic.Finding("scenario_effect", message, [.. values]);
    }

    private static (string, object?) Named(string words, object value) => (words.Replace(' ', '_'), value);

    private static object DateOrNumber(Window window, double time) => window.AreDates ? $"{window.At(time)}" : time;
}
