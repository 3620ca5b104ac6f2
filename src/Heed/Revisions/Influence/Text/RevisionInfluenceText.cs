namespace Heed.Revisions;

/// <summary>What the check of influence compares in the peers and selection models, and what it cannot exclude.</summary>
internal static class RevisionInfluenceText
{
    public const string LongRunOnly =
        "draws from the long run do not show who moved first, and so cannot tell influence from like-minded friends";

    /// <summary>The kind of log is null for snapshots.</summary>
    public static string Method(Observed? observed, bool isWithinGroups) =>
        observed switch
        {
            Observed.Revisions => "each agent's revisions against her own others",
            null => "each agent's steps between snapshots against her own others",
            _ => "each agent's rate of moving against her own at other times",
        } + $", by how far her peers' choices then differed from {(isWithinGroups ? "their group's" : "everyone's")}";

    public static string[] NotExcluded(bool isWithinGroups, bool linksChange)
    {
        string shocks = isWithinGroups
            ? "shocks that an agent shares with her peers more than with the rest of her group"
            : "shocks that hit one group, or one circle of peers, at one time";
        return linksChange ? [shocks, "links that form as tastes change"] : [shocks];
    }
}
