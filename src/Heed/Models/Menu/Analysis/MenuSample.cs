using Heed.Numerics;

namespace Heed.Menu;

/// <summary>A menu with how many it stands for: 1 over its chance of being in the sample.</summary>
internal readonly record struct SampledMenu(int Menu, double Factor);

internal static class MenuSample
{
    /// <summary>About so many menus, or all. Chances go with size, so a market that matters much is sure to be in.</summary>
    public static SampledMenu[] Of(double[] sizes, double count)
    {
        int[] menus =
        [
            .. Enumerable.Range(0, sizes.Length).Where(menu => sizes[menu] > 0).OrderByDescending(menu => sizes[menu]),
        ];
        (double rest, int certain) = (sizes.Sum(), 0);
        while (certain < menus.Length && (count >= menus.Length || sizes[menus[certain]] * (count - certain) >= rest))
            rest -= sizes[menus[certain++]];
        List<SampledMenu> sample = [.. menus.Take(certain).Select(menu => new SampledMenu(menu, 1))];

        // Even steps through a random order keep the number close to the one asked for.
        var random = new RandomStream(0, "menus");
        random.Shuffle(menus.AsSpan(certain));
        double due = random.Uniform(0, 1);
        foreach (int menu in menus.Skip(certain))
        {
            double chance = sizes[menu] * (count - certain) / rest;
            if ((due += chance) < 1)
                continue;
            due--;
            sample.Add(new SampledMenu(menu, 1 / chance));
        }
        return [.. sample.OrderBy(entry => entry.Menu)];
    }
}
