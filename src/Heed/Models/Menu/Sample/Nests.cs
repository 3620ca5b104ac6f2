using Heed.Choice;

namespace Heed.Menu;

/// <summary>The nests of the products, and the slots of their scales.</summary>
internal sealed class Nests
{
    /// <summary>Stands for 0, where the probabilities would jump.</summary>
    public const double LeastScale = 0.01;

    private const string Key = "utility.nests";

    private Nests(MenuSystem system)
    {
        (MenuModel model, Data.Labels products) = (system.Model, system.ProductLevels);
        int[] nestOfLevel = [.. products.Select(_ => NestSubsets.Alone)];
        List<int> slots = [];
        foreach ((string name, IReadOnlyList<string> members) in model.Nests)
        {
            foreach (string product in members)
            {
                if (products.IndexOf(product) is not (>= 0 and var level))
                    throw InputException.AtKey(
                        Key,
                        $"There is no product {Words.Quote(product)}.",
                        Words.Choose(product, products)
                    );
                nestOfLevel[level] =
                    nestOfLevel[level] == NestSubsets.Alone
                        ? slots.Count
                        : throw InputException.AtKey(
                            Key,
                            $"{Words.Quote(product)} is listed twice.",
                            "Put each product in one nest at most."
                        );
            }
            // The scale of one product cancels, so it gets none.
            if (members.Count < 2)
            {
                nestOfLevel.AsSpan().Replace(slots.Count, NestSubsets.Alone);
                continue;
            }
            if (model.ScaleForEachNest || slots.Count == 0)
                system.Slots.Add(new Slot(model.ScaleForEachNest ? $"nest.scale[{name}]" : "nest.scale"));
            slots.Add(system.Slots.Count - 1);
        }
        if (slots.Count == 0)
            throw InputException.AtKey(Key, "No nest has two products.", "List the products that are close substitutes.");
        (SlotOf, OfProduct) = ([.. slots], Array.ConvertAll(system.LevelOfProduct, level => nestOfLevel[level]));
        system.Description.Specification[Key] = string.Join(
            "; ",
            model.Nests.Select(nest => $"{nest.Key}: {string.Join(", ", nest.Value)}")
        );
    }

    /// <summary>The slot of each nest's scale.</summary>
    public int[] SlotOf { get; }

    /// <summary>Each product's nest, or <see cref="NestSubsets.Alone"/>.</summary>
    public int[] OfProduct { get; }

    /// <summary>Adds the scales to the model's slots. Null without nests.</summary>
    public static Nests? Of(MenuSystem system) =>
        system.Model.Nests.Count > 0 ? new Nests(system)
        : system.Model.ScaleForEachNest
            ? throw InputException.AtKey("utility.nest_scales", "There are no nests.", "Give nests, or remove this key.")
        : null;

    /// <summary>Refuses a nest with too many subsets that could be considered.</summary>
    public void RefuseLarge(Menus menus, bool[] certain)
    {
        var counts = new int[SlotOf.Length];
        foreach (int menu in menus.All)
        {
            Array.Clear(counts);
            foreach (int position in menus.Positions(menu).Where(position => !certain[position]))
            {
                if (OfProduct[menus.Product[position]] is >= 0 and var nest && ++counts[nest] > NestSubsets.MostUncertain)
                    throw InputException.AtKey(
                        Key,
                        $"On {menus.Name(menu)}, the nest of {Words.Quote(menus.Products[menus.Product[position]])} has more "
                            + "than "
                            + $"{NestSubsets.MostUncertain} products that may be overlooked, and each doubles the work.",
                        "Split the nest, or give its products a shared random term in its place."
                    );
            }
        }
    }
}
