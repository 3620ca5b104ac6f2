namespace Heed.Menu;

/// <summary>One ratio of shares that bounds attention.</summary>
/// <param name="Option">Whose share it is: a product, or <see cref="Tally.Nothing"/>.</param>
/// <param name="Where">The values at which it is taken, or with which it compares.</param>
/// <param name="IsPooled">Whether it pools all the menus that can be compared, in the place of one pair.</param>
/// <param name="Ratio">The ratio.</param>
internal sealed record ShareComparison(int Option, string Where, bool IsPooled, ShareRatio Ratio);

/// <summary>The bounds on the attention to one product at some values: (M7) and (M8) of docs/menu-identify.md.</summary>
internal sealed class AttentionBounds
{
    // Each end of the interval misses with this chance.
    private const double Tail = 0.025;
    private const double Rounding = 1e-7;

    private readonly MenuEvidence evidence;
    private readonly bool usesSingleMenus;

    /// <summary>From all the offers of one product at those values, and the other values that its levers take.</summary>
    public AttentionBounds(MenuEvidence evidence, Offer[] offers, IEnumerable<string> levers)
    {
        (this.evidence, RowKey key) = (evidence, offers[0].Key);
        (Product, At) = (key.Product, string.Join(", ", ((string[])[key.By, key.Lever]).Where(label => label != "")));
        double[] truths = Array.ConvertAll(offers, evidence.TrueAttention);
        Truth = evidence.IsAmongBuyers
            ? truths.Max()
            : offers.Zip(truths).Sum(one => one.First.Tally.People * one.Second) / offers.Sum(offer => offer.Tally.People);

        // Where the model's attention varies, the few menus of one exact pair have an attention of their own.
        usesSingleMenus = !evidence.IsExact || evidence.IsAmongBuyers || truths.Max() - truths.Min() < Rounding;
        IGrouping<string, Offer>[] byShifter =
        [
            .. offers.GroupBy(offer => offer.Key.Shifter).OrderBy(own => own.Key, StringComparer.Ordinal),
        ];
        Removals = Usable(byShifter.SelectMany(own => OfRemoval(own.Key, Strata(own, row => row.Others, evidence.Without))));
        Levers = Usable(
            from lever in levers
            where lever != key.Lever
            let strata = Strata(offers, row => row, alike => evidence.With(alike, lever))
            where strata.Length > 0
            select new ShareComparison(Product, lever, true, new ShareRatio(strata, Product))
        );
        ShareComparison[] below = [.. Usable(byShifter.SelectMany(OfOwnSales)), .. Removals];
        Best = below.MinBy(one => Limit(one, 1 - 0.5 / below.Length));
        (AtLeast, Lower) = (1 - Least(below, 0.5), 1 - Least(below, Tail));
        (AtMost, Upper) = (Least(Levers, 0.5), Least(Levers, Tail));
        if (!evidence.Question.Attained || Removals.Length == 0)
            return;

        // It is not known which comparison attains the bound, so the interval holds the upper limit of each.
        double reach = Math.Clamp(1 - below.Min(one => Limit(one, Tail)), 0, 1);
        (AtMost, Upper) = (Math.Min(AtMost, AtLeast), Math.Min(reach, Least(Levers, Tail)));
    }

    public int Product { get; }

    /// <summary>Such as "display = 1"; empty where no column divides the offers.</summary>
    public string At { get; }

    /// <summary>Other options' shares with the product, over those without it.</summary>
    public ShareComparison[] Removals { get; }

    /// <summary>The product's own share, over that at other values of its levers.</summary>
    public ShareComparison[] Levers { get; }

    /// <summary>The comparison behind the lower bound; null where the product is seen too rarely.</summary>
    public ShareComparison? Best { get; }

    public double AtLeast { get; }

    public double AtMost { get; }

    /// <summary>The ends of a 95% interval for the attention itself. From exact probabilities they are the bounds.</summary>
    public double Lower { get; }

    /// <inheritdoc cref="Lower"/>
    public double Upper { get; }

    /// <summary>The model's mean attention or, among buyers, its highest. NaN on data.</summary>
    public double Truth { get; }

    /// <summary>A limit of a ratio; from exact probabilities, the ratio.</summary>
    public double Limit(ShareComparison one, double level) => evidence.IsExact ? one.Ratio.Value : one.Ratio.Limit(level);

    private static Stratum[] Strata<T>(IEnumerable<Offer> offers, Func<RowKey, T> key, Func<Offer[], Tally[]> others) =>
        [
            .. offers
                .GroupBy(offer => key(offer.Key))
                .Select(alike => new Stratum([.. alike.Select(offer => offer.Tally)], others([.. alike])))
                .Where(stratum => stratum.Bottom.Length > 0),
        ];

    private IEnumerable<ShareComparison> OfOwnSales(IGrouping<string, Offer> offers)
    {
        ShareComparison Of(IEnumerable<Offer> some, bool isPooled) =>
            new(Product, offers.Key, isPooled, new ShareRatio([.. some.Select(offer => offer.Tally)], Product));
        ILookup<ulong, Offer> byMenu = offers.ToLookup(offer => offer.Key.Others);
        return [Of(offers, true), .. usesSingleMenus && byMenu.Count > 1 ? byMenu.Select(own => Of(own, false)) : []];
    }

    private IEnumerable<ShareComparison> OfRemoval(string where, Stratum[] strata)
    {
        var byOption =
            from stratum in strata
            from option in stratum.Bottom[0].Products.Concat(evidence.IsAmongBuyers ? [] : [Tally.Nothing])
            group stratum by option into own
            orderby own.Key
            select own;
        foreach (IGrouping<int, Stratum> own in byOption)
        {
            yield return new ShareComparison(own.Key, where, true, new ShareRatio(own, own.Key));
            foreach (Stratum one in usesSingleMenus && own.Count() > 1 ? own : Enumerable.Empty<Stratum>())
                yield return new ShareComparison(own.Key, where, false, new ShareRatio([one], own.Key));
        }
    }

    private ShareComparison[] Usable(IEnumerable<ShareComparison> all) =>
        [.. all.Where(one => evidence.IsExact ? one.Ratio.Bottom > Rounding : one.Ratio.HasEnoughData)];

    // The least of many noisy ratios is too small. So each is first raised to a limit that all keep together (Bonferroni).
    private double Least(ShareComparison[] all, double miss) =>
        Math.Max(0, all.Select(one => Limit(one, 1 - miss / all.Length)).Append(1).Min());
}
