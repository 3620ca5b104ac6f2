using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>Why a connected group says nothing of rates without a formula.</summary>
internal enum BlockFault
{
    TooLarge,
    AdoptersAtStart,
    MixedTypes,
    MixedDegrees,
    Rare,
}

/// <summary>Why like blocks give no rate for some number of adopting peers, or for more.</summary>
internal enum RateObstacle
{
    FewBlocks,
    NoRateFits,
    Unbounded,
    EarlierIsOpen,
    TooRare,
    TooManyPeers,
}

/// <summary>What identification with no formula shows in the adoption model, and what it assumes.</summary>
internal static class RateIdentifyText
{
    public static Diagnostic NoRatio { get; } =
        Diagnostic.Finding(
            "no_rate_ratio",
            "These blocks do not identify how the rate goes with adopting peers. That takes many small, unconnected groups of "
                + "like people; heed fit needs less, as it has a formula."
        );

    public static Diagnostic NotInfluence { get; } =
        Diagnostic.Finding(
            "ratio_not_influence",
            "A ratio is an effect of peers only if people of one type are alike in all blocks. Blocks that differ in ways that "
                + "the type leaves out can give ratios above 1 with no influence at all, and these counts cannot tell the two "
                + "apart."
        );

    public static Diagnostic TimesUnused { get; } =
        Diagnostic.Finding(
            "times_unused",
            "Only who had adopted by the horizon is used. To use the times or ranks too, on any network, fit a formula with "
                + "C(peers), which has a rate for each number of adopting peers."
        );

    public static Diagnostic NotAlike { get; } =
        Diagnostic.Warning(
            "rates_not_alike",
            "In the model, people who are taken to be alike have different rates with the same number of adopting peers. The "
                + "rates found are then not the model's, nor their mean; rate_in_model is empty where it has several."
        );

    private static string People(string type, int? degree) =>
        (type, degree) switch
        {
            ("", null) => "all people",
            ("", { } peers) => $"people with {Words.Count(peers, "peer")}",
            (_, null) => $"people with {type}",
            (_, { } peers) => $"people with {type} and {Words.Count(peers, "peer")}",
        };

    public static string Label(string type, int? degree, int adopting) =>
        (type == "" ? "" : $"{type}: ")
        + (degree is { } peers ? $"{Words.Count(adopting)} of {Words.Count(peers, "peer")}" : Words.Count(adopting, "peer"));

    public static Diagnostic FirstPeer(string type, int? degree, Interval ratio)
    {
        static string Times(double value) => $"{Words.Number(value)} times";
        string size = (ratio.Lower > 0, double.IsFinite(ratio.Upper)) switch
        {
            _ when double.IsNaN(ratio.Lower) => Times(ratio.Value),
            (true, true) => ratio.Describe(value => Words.Number(value), " times"),
            (true, false) => $"at least {Times(ratio.Lower)} (the end of a 95% interval)",
            (false, true) => $"at most {Times(ratio.Upper)} (the end of a 95% interval)",
            _ => "an undetermined multiple of",
        };
        return Diagnostic.Finding(
            "rate_ratio",
            $"Among {People(type, degree)}, the rate with one adopting peer is {size} that with none.",
            ("type", type == "" ? null : type),
            ("peers", degree),
            ("ratio", ratio)
        );
    }

    public static Diagnostic LeftOut(BlockFault fault, int blocks, int people, string[] columns, (int Any, int Complete) limits)
    {
        (string reason, string why) = fault switch
        {
            BlockFault.TooLarge => (
                "too_large",
                $"for size: the limit is {limits.Any} people, or {limits.Complete} who are alike and all each other's peers."
            ),
            BlockFault.AdoptersAtStart => ("adopters_at_start", "as someone had adopted at the start."),
            BlockFault.MixedTypes => (
                "mixed_types",
                $"as the people differ in {Words.List(columns.Select(Words.Quote), "or")}. [identify] by names the columns that "
                    + "make a type; by = [] assumes that none matters."
            ),
            BlockFault.Rare => ("rare", "as too few others are of the same kind."),
            _ => (
                "mixed_degrees",
                "as the people differ in their numbers of peers. [identify] pool_degrees = true assumes that only the number who "
                    + "have adopted matters, which an effect of their share denies."
            ),
        };
        return Diagnostic.Finding(
            "blocks_left_out",
            $"{Words.Count(blocks, "block")} with {Words.Count(people)} {(people == 1 ? "person" : "people")} "
                + $"{(blocks == 1 ? "is" : "are")} left out, {why}",
            ("reason", reason),
            ("blocks", blocks),
            ("people", people)
        );
    }

    public static Diagnostic Stopped(int kinds) =>
        Diagnostic.Finding(
            "rates_not_identified",
            "Some rates are not identified; the table 'unidentified' says which, and why.",
            ("kinds", kinds)
        );

    public static string Why(RateObstacle obstacle) =>
        obstacle switch
        {
            RateObstacle.FewBlocks => "too few blocks",
            RateObstacle.NoRateFits => "no rate fits the counts",
            RateObstacle.Unbounded => "every rate fits the counts",
            RateObstacle.EarlierIsOpen => "the rate before has an open interval",
            RateObstacle.TooRare => "such counts are too rare to compute with",
            _ => "too many peers",
        };

    public static OrderedDictionary<string, string> Details(
        bool isExact,
        (int Used, int LeftOut) blocks,
        string[] columns,
        bool poolsDegrees
    )
    {
        string[] shared = [.. columns.Select(Words.Quote), .. poolsDegrees ? (string[])[] : ["number of peers"]];
        return new()
        {
            ["source"] = isExact
                ? "the model's exact probabilities, as in endless copies of these blocks"
                : "each block's number of adopters by the horizon",
            ["blocks"] = $"{Words.Count(blocks.Used)} of {Words.Count(blocks.Used + blocks.LeftOut)} connected groups are used",
            ["assumes"] =
                $"{(shared.Length == 0 ? "all people" : $"people with the same {Words.List(shared)}")} have the same rates; "
                + "a rate depends on how many peers have adopted, and not on which; any trend scales all rates alike; "
                + "blocks are independent",
            ["intervals"] = isExact
                ? "none; the probabilities are exact"
                : "95%, by a score test, each for itself; an empty end is open",
        };
    }
}
