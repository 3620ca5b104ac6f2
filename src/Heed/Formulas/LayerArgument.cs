using Heed.Data;

namespace Heed.Formulas;

/// <summary>Reads the layer in a call such as peer_share('advice').</summary>
internal static class LayerArgument
{
    public static int Read(Expression argument, LinkTable links, string key)
    {
        string name = argument is Expression.Quoted quoted ? quoted.Value : argument.Text;
        if (links.Layers is not { } layers)
            throw InputException.AtKey(
                key,
                $"The formula counts the layer {Words.Quote(name)}, but the links have no layers.",
                "Name their column, as in [network] layer = \"relation\"."
            );
        if (argument is not (Expression.Quoted or Expression.Number))
            throw InputException.AtKey(key, $"The layer {name} is not in quotes.", $"Write {Words.Quote(name)}.");
        return layers.IndexOf(name) is var layer and >= 0
            ? layer
            : throw InputException.AtKey(key, $"The links have no layer {Words.Quote(name)}.", Words.Choose(name, layers));
    }
}
