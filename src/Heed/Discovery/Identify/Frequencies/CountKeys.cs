using Heed.Data;

namespace Heed.Identify;

/// <summary>
/// Packs how many attention peers and how many preference peers are on each non-default alternative into one number.
/// </summary>
internal static class CountKeys
{
    public const int MostAlternatives = 7;

    private const int Bits = 4,
        Mask = (1 << Bits) - 1;

    public static long Of(int[] choices, Channels[] channels) =>
        choices
            .Zip(channels, (choice, kind) =>
                choice == 0
                    ? 0
                    : (kind.HasFlag(Channels.Attention) ? One(Channels.Attention, choice) : 0)
                        + (kind.HasFlag(Channels.Preference) ? One(Channels.Preference, choice) : 0)
            )
            .Sum();

    public static long One(Channels channel, int choice) => 1L << Shift(channel, choice);

    public static int Count(long key, Channels channel, int choice) => (int)(key >> Shift(channel, choice)) & Mask;

    public static long Without(long key, Channels channel, int choice) => key & ~((long)Mask << Shift(channel, choice));

    /// <summary>The counts of preference peers on the members of a set, and nothing else.</summary>
    public static long Preferences(long key, int set) =>
        Members(set).Sum(choice => Count(key, Channels.Preference, choice) * One(Channels.Preference, choice));

    /// <summary>The alternatives of a set, in which alternative v is bit v - 1.</summary>
    public static IEnumerable<int> Members(int set) =>
        Enumerable.Range(1, MostAlternatives).Where(choice => (set & SetOf(choice)) != 0);

    public static int SetOf(int choice) => 1 << (choice - 1);

    private static int Shift(Channels channel, int choice) => Bits * (2 * (choice - 1) + (channel == Channels.Attention ? 0 : 1));
}
