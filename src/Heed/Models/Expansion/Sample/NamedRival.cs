using Heed.Data;
using Heed.Formulas;

namespace Heed.Expansion;

/// <summary>A call such as rival('Target') or rival_near('Target', 'border'): whose stores it counts, and where.</summary>
internal readonly record struct NamedRival(int Firm, bool IsNear, int Layer = LinkSpells.AllLayers)
{
    /// <summary>The name in an argument, with or without its quotes.</summary>
    public static string NameIn(Expression argument) => argument is Expression.Quoted quoted ? quoted.Value : argument.Text;

    /// <summary>Reads the firm in a call. A lone argument of rival_near could also have been one of the layers.</summary>
    public static int ReadFirm(Expression argument, Labels firms, string key, Labels? layers = null)
    {
        string name = NameIn(argument),
            kind = layers is null ? "firm" : "firm or layer";
        if (argument is not (Expression.Quoted or Expression.Number))
            throw InputException.AtKey(key, $"The {kind} {name} is not in quotes.", $"Write {Words.Quote(name)}.");
        return firms.IndexOf(name) is var firm and >= 0
            ? firm
            : throw InputException.AtKey(
                key,
                $"The formula counts the stores of {Words.Quote(name)}, which is no {kind} here.",
                Words.Choose(name, layers is null ? firms : firms.Union(layers))
                    + (layers is null ? "" : " To count one firm in one layer, give both, the firm first.")
            );
    }
}

/// <summary>What one agent sees of the rivals that the formulas name. Her own stores are no rival's.</summary>
internal sealed class NamedRivalStores(NamedRival[] rivals, double[] stores)
{
    public double this[NamedRival rival] => stores[Array.IndexOf(rivals, rival)];

    public NamedRivalStores WithoutNeighbors => new(rivals, [.. stores.Select((count, k) => rivals[k].IsNear ? 0 : count)]);

    /// <summary>No stores yet; null where no rival is named.</summary>
    public static NamedRivalStores? None(NamedRival[] rivals) =>
        rivals.Length == 0 ? null : new(rivals, new double[rivals.Length]);

    /// <summary>With more stores of a rival: in the market, or on a link of weight 1 in every layer.</summary>
    public NamedRivalStores With(int firm, bool isNear, int added)
    {
        double[]? changed = null;
        for (int k = 0; k < rivals.Length; k++)
        {
            if (rivals[k].Firm == firm && rivals[k].IsNear == isNear)
                (changed ??= [.. stores])[k] += added;
        }
        return changed is null ? this : new(rivals, changed);
    }
}
