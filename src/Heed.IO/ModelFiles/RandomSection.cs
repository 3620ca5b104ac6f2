using Heed.IO.Toml;

namespace Heed.IO;

/// <summary>The keys random and random_by of an equation's table.</summary>
internal static class RandomSection
{
    public static RandomEffects? Read(Section equation) =>
        (equation.Texts("random"), equation.Text("random_by")) switch
        {
            (null or [], null) => null,
            var (terms, by) => new RandomEffects(terms ?? []) { By = by },
        };

    /// <summary>Points random_by at another column, unless it names an identifier. Returns the column that it named.</summary>
    public static string? Regroup(Section root, string column, string[] identifiers)
    {
        string? former = null;
        foreach (Section equation in root.Entries.Select(entry => entry.Value).OfType<Section>())
        {
            if (
                equation.Path == "columns"
                || equation.Text("random_by") is not { } by
                || identifiers.Append("agent").Contains(by)
            )
                continue;
            former = by;
            equation.Set("random_by", column, 0);
        }
        return former;
    }
}
