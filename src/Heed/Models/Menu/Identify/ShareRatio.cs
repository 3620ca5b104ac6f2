using MathNet.Numerics.Distributions;

namespace Heed.Menu;

/// <summary>What the people who faced one menu bought. The sales may be exact probabilities.</summary>
/// <param name="Products">The menu, in rising order.</param>
/// <param name="Sales">Of each product.</param>
/// <param name="People">How many faced it.</param>
/// <param name="Cluster">Tallies with one number depend on each other.</param>
/// <param name="Copies">How many independent tallies it stands for.</param>
internal sealed record Tally(int[] Products, double[] Sales, double People, int Cluster = 0, double Copies = 1)
{
    public const int Nothing = -1;

    public double Of(int option) =>
        option == Nothing ? Math.Max(0, People - Sales.Sum()) : Sales[Array.BinarySearch(Products, option)];
}

/// <summary>Two sets of menus that differ in one thing.</summary>
internal sealed record Stratum(Tally[] Top, Tally[] Bottom);

/// <summary>
/// The ratio of one option's share on some menus to that on others, pooled over strata with the weights of Mantel and Haenszel.
/// Its limits invert a score test, whose variance is stretched to what the clusters show.
/// </summary>
internal sealed class ShareRatio
{
    // With less, the limits cannot be trusted.
    private const double FewestClusters = 10;
    private const double FewestSales = 10;

    private readonly double clusters, sales;
    private readonly Func<double, double> limitAt;

    /// <summary>The option's share on top, over its share at the bottom.</summary>
    public ShareRatio(IEnumerable<Stratum> strata, int option)
    {
        (Side Top, Side Bottom)[] pairs = [.. strata.Select(one => (new Side(one.Top, option), new Side(one.Bottom, option)))];
        double Pooled(Func<Side, Side, double> value) => pairs.Sum(pair => Weight(pair) * value(pair.Top, pair.Bottom));
        double total = Pooled((_, _) => 1);
        (Top, Bottom) = (Pooled((top, _) => top.Share) / total, Pooled((_, bottom) => bottom.Share) / total);
        Value = Top / Bottom;
        clusters = Math.Min(Clusters(pairs.Select(pair => pair.Top)), Clusters(pairs.Select(pair => pair.Bottom)));

        // Were sales Poisson, Top - ratio * Bottom would have the variance ratio * poisson.
        double poisson = Pooled((top, bottom) => (top.Sales + bottom.Sales) / (top.People + bottom.People)) / (total * total);
        sales = pairs.Sum(pair => pair.Bottom.Sales);
        double fromTop = Pooled((top, bottom) => bottom.People / (top.People + bottom.People)),
            fromBottom = Value * (total - fromTop),
            binomial = (fromTop * (1 - Top) + fromBottom * (1 - Bottom)) / (fromTop + fromBottom);
        double observed = SumOfSquares(pairs.SelectMany(pair => Residuals(pair, Weight(pair) / total)));
        double scale = Math.Max(binomial * poisson, Value > 0 ? observed / Value : 0) / (2 * Bottom * Bottom);
        limitAt = z => Value + z * z * scale + z * Math.Sqrt(scale * (2 * Value + z * z * scale));
    }

    /// <summary>The share who do not buy a product, against 1 without the product, with Wilson's limits.</summary>
    public ShareRatio(Tally[] tallies, int product)
    {
        var side = new Side(tallies, product);
        (Top, Bottom, Value, clusters, sales) = (1 - side.Share, 1, 1 - side.Share, side.Clusters, side.People);
        double spread = side.Share * Value,
            inverse = spread > 0 ? Math.Max(1 / side.People, SumOfSquares(side.Residuals(1)) / spread) : 1 / clusters;
        limitAt = z =>
            (Value + z * z * inverse / 2 + z * Math.Sqrt(inverse * (spread + z * z * inverse / 4))) / (1 + z * z * inverse);
    }

    public double Top { get; }

    public double Bottom { get; }

    public double Value { get; }

    public bool HasEnoughData => clusters >= FewestClusters && sales >= FewestSales;

    /// <summary>The limit that lies above the true ratio with this chance.</summary>
    public double Limit(double level) => limitAt(level == 0.5 ? 0 : StudentT.InvCDF(0, 1, Math.Min(1e4, clusters - 1), level));

    private static double Weight((Side Top, Side Bottom) pair) => 1 / (1 / pair.Top.People + 1 / pair.Bottom.People);

    private static double Clusters(IEnumerable<Side> sides) =>
        sides.SelectMany(side => side.Tallies).DistinctBy(tally => tally.Cluster).Sum(tally => tally.Copies);

    private static double SumOfSquares(IEnumerable<(Tally Tally, double Value)> residuals) =>
        residuals
            .AggregateBy(one => (one.Tally.Cluster, one.Tally.Copies), 0.0, (sum, one) => sum + one.Value)
            .Sum(cluster => cluster.Key.Copies * cluster.Value * cluster.Value);

    // A side with one cluster shows no spread of its own, so the stratum's whole gap stands for it, which errs on the safe side.
    private IEnumerable<(Tally, double)> Residuals((Side Top, Side Bottom) pair, double weight) =>
        (pair.Top.Clusters < 2 ? pair.Top : pair.Bottom) is { Clusters: < 2 } lone
            ? [(lone.Tallies[0], weight * (pair.Top.Share - Value * pair.Bottom.Share))]
            : pair.Top.Residuals(weight).Concat(pair.Bottom.Residuals(-weight * Value));

    private sealed class Side(Tally[] tallies, int option)
    {
        public Tally[] Tallies => tallies;

        public double People { get; } = tallies.Sum(tally => tally.Copies * tally.People);

        public double Sales { get; } = tallies.Sum(tally => tally.Copies * tally.Of(option));

        public double Share => Sales / People;

        public double Clusters { get; } = tallies.DistinctBy(tally => tally.Cluster).Sum(tally => tally.Copies);

        public IEnumerable<(Tally, double)> Residuals(double factor) =>
            tallies.Select(tally =>
                (tally, factor * Math.Sqrt(Clusters / (Clusters - 1)) * (tally.Of(option) - Share * tally.People) / People)
            );
    }
}
