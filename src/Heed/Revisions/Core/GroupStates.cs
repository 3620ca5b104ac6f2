namespace Heed.Revisions;

/// <summary>The size of the joint chain of a connected group.</summary>
internal static class GroupStates
{
    /// <summary>The number of joint choices of a group; infinite where it overflows.</summary>
    public static double States(int[] group, Community community) => Math.Pow(community.Alternatives.Count, group.Length);

    /// <summary>Refuses a limit on the states of an exact computation that memory could not hold.</summary>
    public static int CheckLimit(int states, int most, string key) =>
        states >= 0 && states <= most
            ? states
            : throw InputException.AtKey(
                key,
                $"The limit cannot be {Words.Count(states)} states.",
                $"Give 0 to {Words.Count(most)}; larger groups are simulated."
            );
}
