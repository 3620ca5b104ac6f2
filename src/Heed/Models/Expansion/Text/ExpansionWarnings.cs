using Heed.Diagnostics;

namespace Heed.Expansion;

/// <summary>What the expansion model warns of in its input, its fit and its simulated histories.</summary>
internal static class ExpansionWarnings
{
    public static Diagnostic SelfLinks(string? file, int links, int firstLine) =>
        Diagnostic.Warning(
            "self_links_dropped",
            $"{file}: left out {Words.Count(links, "self-link")}, the first on line {firstLine}.",
            ("file", file),
            ("links", links),
            ("line", firstLine)
        );

    public static Diagnostic RepeatedPairs(string? file, int repeats) =>
        Diagnostic.Warning(
            "repeated_links",
            $"{file}: {Words.Count(repeats, "repeated pair")}; each counts once.",
            ("file", file),
            ("links", repeats)
        );

    public static Diagnostic NoLinks() =>
        Diagnostic.Warning("no_links", "There are no links between markets, so 'own_near' and 'rival_near' are always 0.");

    public static Diagnostic LayerHidesFirm(string key, string name) =>
        Diagnostic.Warning(
            "layer_hides_firm",
            $"In {key}, {Words.Quote(name)} names both a layer and a firm, and rival_near counts the layer. "
                + "To count the firm, rename the layer.",
            ("key", key),
            ("name", name)
        );

    public static Diagnostic NotOwnRival(string[] parameters) =>
        Diagnostic.Note(
            "not_own_rival",
            $"A firm is not its own rival, so {Words.List(parameters, most: 4)} can have no effect, and "
                + $"{(parameters.Length == 1 ? "is" : "are")} held at 0.",
            ("parameters", parameters)
        );

    public static Diagnostic SearchSettingsUnused() =>
        Diagnostic.Warning(
            "setting_unused",
            "[network] penalty, add_back, procedure and test_draws have no effect without search = true.",
            ("keys", (string[])["network.penalty", "network.add_back", "network.procedure", "network.test_draws"])
        );

    public static Diagnostic NoOwnVariable() =>
        Diagnostic.Warning(
            "functional_form",
            "Attention has no variable that utility lacks, so only functional form tells the two apart, and they may "
                + "have changed places. Give attention a variable of its own, such as rival_near."
        );

    public static Diagnostic FurtherStores(int stores) =>
        Diagnostic.Warning(
            "further_stores_unexplained",
            "The shared clock explains whether a firm opens in a market on a date, not how many stores: "
                + $"{Words.Count(stores, "further store")} only {(stores == 1 ? "raises" : "raise")} the counts, and simulated "
                + "histories have none of the kind.",
            ("stores", stores)
        );

    public static Diagnostic PressedOpenings(long openings, double threshold, double rate) =>
        SlowClock($"At {Words.Count(openings, "opening")} the fitted probability", ("openings", openings), threshold, rate);

    public static Diagnostic PressedDates(int dates, double threshold, double rate) =>
        SlowClock(
            $"On {Words.Count(dates, "date")} the fitted probability that a ring brings some opening",
            ("dates", dates),
            threshold,
            rate
        );

    /// <summary>The ratio is the median of robust standard errors over the Hessian's.</summary>
    public static Diagnostic Batches(double ratio) =>
        Diagnostic.Warning(
            "openings_bunch",
            "Openings bunch on dates more than the model allows: robust standard errors are typically "
                + $"{Words.Number(ratio, 2)} times these, and differences of log-likelihood overstate the evidence too. "
                + "Set [estimation] errors = \"robust\".",
            ("ratio", ratio)
        );

    public static Diagnostic BatchesInTest(double dispersion) =>
        Diagnostic.Warning(
            "test_allows_for_batches",
            "Openings come in batches, which the model takes for separate events. As a rough allowance, the test of no network "
                + $"divides gains in log-likelihood by {Words.Decimals(dispersion, 2)}. The links' evidence is not divided, "
                + "and so is overstated.",
            ("dispersion", dispersion)
        );

    public static Diagnostic SearchUnsettled() =>
        Diagnostic.Serious(
            "search_not_settled",
            "Fresh starts kept finding higher maxima, so the links and their evidence are not final."
        );

    public static Diagnostic NetworkAsGiven() =>
        Diagnostic.Warning(
            "links_chosen_to_fit",
            "Standard errors take the network as given, and AIC and BIC do not count its links. The links were chosen to fit "
                + "these data, so the effects of neighbours look stronger and surer than they are."
        );

    public static Diagnostic RefitNotConverged() =>
        Diagnostic.Warning(
            "comparison_not_converged",
            "The refit with full attention did not converge, so the comparison with it is unreliable."
        );

    public static Diagnostic BacktestNotConverged(string model) =>
        Diagnostic.Serious(
            "not_converged",
            $"The back-test's fit with {model} did not converge, so its scores are unreliable.",
            ("model", model)
        );

    public static Diagnostic ListedLinksUsed() =>
        Diagnostic.Warning(
            "listed_links_used",
            "The model searches for its links, but no fit with links was given, so the listed ones are used."
        );

    public static Diagnostic Closings() =>
        Diagnostic.Warning("closings_not_modelled", "Closings are not modelled: no store closes in a simulated history.");

    public static Diagnostic LastPeriodHolds(string period) =>
        Diagnostic.Warning(
            "last_period_holds",
            $"After the last period, {period}, 'period' and 'elapsed' keep its values: no trend is carried on.",
            ("period", period)
        );

    /// <summary>What an infinite coefficient means, as a clause. The intercept has no term.</summary>
    public static string MeaningOfBoundary(string? term, bool inAttention, bool high)
    {
        string outcome =
            inAttention ? $"market is {(high ? "always" : "never")} considered"
            : high ? "market that is considered always gets a store"
            : "market never gets a store";
        return term is null ? $"A {outcome}" : $"Where {term} {(term.EndsWith(']') ? "holds" : "is positive")}, a {outcome}";
    }

    private static Diagnostic SlowClock(string subject, (string, object?) count, double threshold, double rate) =>
        Diagnostic.Warning(
            "clock_rate_too_low",
            $"{subject} presses against 1 (above {Words.Exact(threshold)}). "
                + $"The clock rate of {Words.Number(rate)} is too low for these data: raise [clock] rate.",
            count,
            ("threshold", threshold),
            ("rate", rate)
        );
}
