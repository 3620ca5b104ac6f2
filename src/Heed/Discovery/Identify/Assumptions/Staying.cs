namespace Heed.Identify;

/// <summary>How much one snapshot of an agent says about a later one.</summary>
internal static class Staying
{
    /// <summary>Her chance of the same choice again, beyond what luck gives (Cohen's kappa); null if she has only one.</summary>
    public static double? BeyondLuck((int Before, int After)[] pairs, int alternatives)
    {
        double Share(Func<(int Before, int After), bool> holds) => pairs.Count(holds) / (double)pairs.Length;
        double luck = Enumerable
            .Range(0, alternatives)
            .Sum(choice => Share(pair => pair.Before == choice) * Share(pair => pair.After == choice));
        bool varies = pairs.DistinctBy(pair => pair.Before).Count() > 1 && pairs.DistinctBy(pair => pair.After).Count() > 1;
        return varies ? (Share(pair => pair.Before == pair.After) - luck) / (1 - luck) : null;
    }
}
