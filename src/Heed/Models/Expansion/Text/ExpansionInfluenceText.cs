namespace Heed.Expansion;

/// <summary>What the check of influence compares in the expansion model, and what it cannot exclude.</summary>
internal static class ExpansionInfluenceText
{
    public static string Method(bool isWithinGroups) =>
        "each firm's rate of opening in a market against its own there at other times, beside its rate in all markets at the "
        + $"time, allowing for {(isWithinGroups ? "the growth of its group, " : "")}the covariates and its neighbours' final "
        + "stores";

    public static string[] NotExcluded(bool isWithinGroups) =>
        [
            isWithinGroups
                ? "growth or shocks that neighbouring markets share more than the rest of their group"
                : "growth or shocks that neighbouring markets share",
        ];
}
