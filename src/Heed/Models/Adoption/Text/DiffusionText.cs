using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>What forecasts of diffusion show: the baseline, the scenarios and the search for seeds.</summary>
internal static class DiffusionText
{
    public static Diagnostic Baseline(Interval share, double time) =>
        Diagnostic.Finding("baseline_outcome", $"In the baseline, {Expected(share, time)}.", ("value", share), ("time", time));

    public static Diagnostic Undetermined(string obstacle) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"The data do not determine the course of diffusion: {obstacle}.",
            ("quantity", "diffusion")
        );

    public static Diagnostic Scenario(string scenario, double baseline, Interval share, Interval change, double time) =>
        Diagnostic.Finding(
            "scenario_effect",
            change.IsDetermined
                ? $"With {Words.Quote(scenario)} it is {Words.Percent(share.Value)}, a change of {change.InPoints()}."
                : $"With {Words.Quote(scenario)}, {Expected(share, time)}.",
            ("scenario", scenario),
            ("baseline", baseline),
            ("value", share),
            ("change", change),
            ("time", time)
        );

    /// <summary>The alternative is null where there is only one to adopt.</summary>
    public static Diagnostic PotentialOutcome(
        (string Scenario, string Versus) names,
        int people,
        string? alternative,
        double time,
        (Interval Chance, Interval Change) mean
    ) =>
        Diagnostic.Finding(
            "potential_outcome",
            $"In the model, with {Words.Quote(names.Scenario)}, "
                + (
                    people == 1
                        ? "the one person with a peer whose time is set has"
                        : $"the {Words.Count(people)} people with a peer whose time is set have on average"
                )
                + $" a {Words.Percent(mean.Chance.Value)} chance of {AdoptionFitText.Adopting(alternative)} by time "
                + $"{Words.Exact(time)}. That differs from {Words.Quote(names.Versus)} by {mean.Change.InPoints()}.",
            ("scenario", names.Scenario),
            ("versus", names.Versus),
            ("people", people),
            ("alternative", alternative),
            ("time", time),
            ("value", mean.Chance),
            ("change", mean.Change)
        );

    public static Diagnostic NoSeedSearch() => Diagnostic.Finding("no_seed_search", "So there is no search for seeds.");

    /// <summary>The gains are those of the search, of the people with the most followers, and of people at random.</summary>
    public static Diagnostic BestSeeds(string[] seeds, Interval[] gains, bool isAhead, bool hasPeerEffects)
    {
        string Gain(int strategy, string unit = "") => gains[strategy].Describe(gain => Words.Number(gain), unit);
        return Diagnostic.Finding(
            "best_seeds",
            $"Seeding {Words.List(seeds)} gains {Gain(0, " adopters")}, against {Gain(1)} from those with the most "
                + $"followers and {Gain(2)} from as many at random."
                + (isAhead ? "" : " The search is not clearly ahead of those with the most followers.")
                + (hasPeerEffects ? "" : " The formula has no peer effect, so it assumes that a seed sways nobody."),
            ("agents", seeds),
            ("gain", gains[0]),
            ("gain_most_followers", gains[1]),
            ("gain_at_random", gains[2]),
            ("clearly_ahead", isAhead),
            ("has_peer_effects", hasPeerEffects)
        );
    }

    private static string Expected(Interval share, double time) =>
        $"{share.Describe(Words.Percent)} are expected to have adopted by time {Words.Exact(time)}";
}
