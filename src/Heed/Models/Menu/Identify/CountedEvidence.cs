using Heed.Data;

namespace Heed.Menu;

/// <summary>The choices in the data, one tally an occasion.</summary>
internal sealed class CountedEvidence : MenuEvidence
{
    private readonly List<Offer> offers = [];
    private readonly ILookup<ulong, Tally> byMenu;
    private readonly ILookup<RowKey, Tally> byRow;

    public CountedEvidence(MenuSystem system, Purchases purchases, MenuIdentification question)
        : base(system, purchases, question)
    {
        Menus menus = system.Menus;
        int[] bought =
            purchases.Bought
            ?? throw InputException.AtKey(
                "identify.source",
                "The data have no column 'chosen' to count.",
                "Add it, or set source = \"model\"."
            );
        int[] clusterOf = Clusters(purchases);

        // Weights count independent occasions only where nothing else ties those together.
        bool counts = purchases.HasWholeWeights && !question.SamplingWeights && clusterOf == menus.Occasion;
        double unit = purchases.HasWholeWeights && !question.SamplingWeights ? 1 : purchases.Weight.Average();
        var tallies = new List<(ulong Key, Tally Tally)>();
        foreach (int[] market in purchases.ByOccasion.Where(market => purchases.Weight[market[0]] > 0))
        {
            (int first, double weight) = (market[0], purchases.Weight[market[0]] / unit);
            RefuseUnlike(market);
            double factor = counts ? 1 : weight;
            int Sold(int k) => market.Sum(menu => bought[menus.First(menu) + k]);
            var tally = new Tally(
                [.. menus.ProductsOn(first)],
                [.. Enumerable.Range(0, menus.Size(first)).Select(k => factor * Sold(k))],
                factor * (purchases.MarketSize?[first] ?? 1),
                clusterOf[first],
                counts ? weight : 1
            );
            tallies.Add((KeyOf(first), tally));
            offers.AddRange(menus.Positions(first).Select(position => new Offer(KeyOf(first, position), position, tally)));
        }

        (byMenu, byRow) = (tallies.ToLookup(one => one.Key, one => one.Tally), offers.ToLookup(one => one.Key, one => one.Tally));
    }

    public override bool IsExact => false;

    public override IReadOnlyList<Offer> Offers => offers;

    public override Tally[] Without(Offer[] alike) => [.. byMenu[alike[0].Key.Others]];

    public override Tally[] With(Offer[] alike, string lever) => [.. byRow[alike[0].Key with { Lever = lever }]];

    private int[] Clusters(Purchases purchases)
    {
        Menus menus = System.Menus;
        if (Question.Cluster is not { } cluster)
            return menus.ConsumerNames is null || purchases.MarketSize is not null ? menus.Occasion : menus.Consumer;
        string[] labels = menus.PerMenu(cluster, "estimation.cluster", (column, row) => column.Group(row));
        return Array.ConvertAll(labels, Labels.Sorted(labels).IndexOf);
    }

    // Those of a market who bought nothing have no rows, so whatever is held constant must be the market's.
    private void RefuseUnlike(int[] market)
    {
        IEnumerable<RowKey> Keys(int menu) => System.Menus.Positions(menu).Select(position => KeyOf(menu, position));
        foreach (int odd in market.Skip(1).Where(menu => !Keys(menu).SequenceEqual(Keys(market[0]))))
            throw System.Menus.Error(
                odd,
                $"The buyers on {System.Menus.Name(odd)} differ in their menus, or in a column of [identify].",
                "Name only columns that are the same for all the buyers of a market."
            );
    }
}
