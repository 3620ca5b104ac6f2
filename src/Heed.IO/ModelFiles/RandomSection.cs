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
}
