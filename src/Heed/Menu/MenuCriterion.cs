using System.Collections.Concurrent;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>One term of a criterion.</summary>
/// <param name="Menus">The menus that it reads.</param>
/// <param name="Targets">What was chosen from each; null for the term of a whole market.</param>
/// <param name="Weight">Its weight.</param>
/// <param name="Copies">How many independent observations it stands for.</param>
internal sealed record Piece(int[] Menus, int[]? Targets, double Weight, int Copies = 1);

/// <summary>The model and the data behind a criterion.</summary>
/// <param name="System">The model on its menus.</param>
/// <param name="Purchases">What was bought.</param>
/// <param name="Draws">The draws of the random terms.</param>
/// <param name="FullAttention">Whether to ignore the attention equation.</param>
internal sealed record Setting(MenuSystem System, Purchases Purchases, ITasteDraws Draws, bool FullAttention = false)
{
    /// <summary>Whether adding a constant to a menu's utilities changes no probability in the data.</summary>
    public bool OnlyDifferencesMatter =>
        !System.HasOutside
        || (System.Outside == OutsideOption.Unobserved && Purchases.MarketSize is null && !UsesAttention && !System.IsMixed);

    public bool UsesAttention => System.Attention is not null && !FullAttention;
}

/// <summary>What the likelihood and the distance share: a sum over pieces, with scores, clusters and subsets.</summary>
internal abstract class MenuCriterion(Setting setting, Piece[] pieces) : ILikelihood
{
    private const int CellsPerChunk = 4000;
    private const int CheapCells = 200_000;

    private readonly ConcurrentBag<Integrator> idle = [];
    private CrossProducts? moments;
    private long cells;

    public Setting Setting => setting;

    public Piece[] Pieces => pieces;

    /// <summary>Whole weights count as repeated observations.</summary>
    public long Observations { get; } = CountObservations(pieces, setting.Purchases.HasWholeWeights);

    public virtual bool IsConcave => false;

    public virtual bool HasProfileBounds => true;

    public double Cost => Cells * (setting.Draws.Count > 1 ? 0.03 : 0.1);

    /// <summary>The pieces that an evaluation sums. Where some are alike, one may stand for them all.</summary>
    protected virtual Piece[] Summed => pieces;

    private long Cells =>
        cells > 0 ? cells : cells = Summed.Sum(piece => piece.Menus.Sum(menu => (long)Menus.Size(menu))) * setting.Draws.Count;

    protected MenuSystem System => setting.System;

    protected Menus Menus => setting.System.Menus;

    protected Purchases Purchases => setting.Purchases;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        int smallest = (int)Math.Clamp((long)CellsPerChunk * Summed.Length / Math.Max(1, Cells), 1, int.MaxValue);
        return workers.Sum(Summed.Length, smallest, gradient, (from, to, part) =>
        {
            Integrator integrator = idle.TryTake(out Integrator? spare) ? spare : NewIntegrator();
            double sum = 0;
            foreach (Piece piece in Summed.AsSpan(from, to - from))
                sum += piece.Weight * piece.Copies * Add(piece, piece.Weight * piece.Copies, parameters, part, integrator);
            idle.Add(integrator);
            return sum;
        });
    }

    public CrossProducts DesignMoments() =>
        moments ??= Menu.DesignMoments.Of(
            System,
            setting.UsesAttention ? System.Equations : [System.Utility],
            setting.OnlyDifferencesMatter
        );

    public CrossProducts ScoreProducts(double[] parameters, string? cluster, Workers workers)
    {
        var products = new CrossProducts(parameters.Length);
        var score = new double[parameters.Length];
        Integrator integrator = NewIntegrator();
        foreach (Piece[] group in cluster is null ? pieces.Select(piece => new[] { piece }) : Clusters(cluster))
        {
            workers.StopIfCancelled();
            Array.Clear(score);
            foreach (Piece piece in group)
                Add(piece, piece.Weight * (cluster is null ? 1 : piece.Copies), parameters, score, integrator);
            products.Add(score, cluster is null ? group[0].Copies : 1);
        }
        return products;
    }

    /// <summary>The value of each piece, unweighted.</summary>
    public double[] Values(double[] parameters, Workers workers)
    {
        var values = new double[pieces.Length];
        workers.ForChunks(pieces.Length, 64, (from, to) =>
        {
            (Integrator integrator, double[] unused) = (NewIntegrator(), new double[parameters.Length]);
            for (int index = from; index < to; index++)
                values[index] = Add(pieces[index], 1, parameters, unused, integrator);
        });
        return values;
    }

    public int CountClusters(string cluster) => Clusters(cluster).Length;

    /// <summary>The pieces by the value of a column.</summary>
    public Piece[][] Clusters(string cluster)
    {
        string[] labels = Menus.PerMenu(cluster, "estimation.cluster", (column, row) => column.Group(row));
        foreach (Piece piece in pieces)
        {
            if (Array.FindIndex(piece.Menus, menu => labels[menu] != labels[piece.Menus[0]]) is var odd and >= 0)
                throw Menus.Error(
                    piece.Menus[odd],
                    $"{Words.Quote(cluster)} changes within one "
                        + $"{(piece.Targets is null ? "market" : "consumer, whose occasions share her random terms")}.",
                    "Cluster by a column that keeps those rows together."
                );
        }
        return [.. pieces.GroupBy(piece => labels[piece.Menus[0]]).Select(group => group.ToArray())];
    }

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        Integrator integrator = NewIntegrator();
        var unused = new double[parameters.Length];
        return Array.Find(pieces, piece => !double.IsFinite(Add(piece, 1, parameters, unused, integrator))) is { } impossible
            ? Menus.Error(
                impossible.Menus[0],
                "At these parameters, what was chosen on "
                    + $"{Menus.Name(impossible.Menus[0])}{(impossible.Menus.Length > 1 ? " or on one tied to it" : "")} "
                    + "has probability 0.",
                "Check the parameters against the units of the data."
            )
            : null;
    }

    public ILikelihood? Pilot(Workers workers) =>
        Cells >= CheapCells && PilotSample.Of(pieces, 2000, System.Names.Count) is { } part
            ? Over([.. part.OrderBy(piece => piece.Menus[0])])
            : null;

    /// <summary>The same criterion over some of the pieces.</summary>
    public abstract MenuCriterion Over(Piece[] part);

    /// <summary>The value of one piece, unweighted. Adds a multiple of its gradient.</summary>
    protected abstract double Add(Piece piece, double factor, double[] parameters, double[] gradient, Integrator integrator);

    /// <summary>One piece for each market, where there are market sizes.</summary>
    protected static IEnumerable<Piece> Markets(Purchases purchases) =>
        purchases.MarketSize is null
            ? []
            : purchases.ByOccasion.Select(market => new Piece(market, null, purchases.Weight[market[0]]));

    /// <summary>
    /// The chance that a member of a market buys, with the gradient of its logarithm. Purchasers are drawn in proportion to their
    /// chance of buying, so where a market lists them apart it is the harmonic mean of theirs.
    /// </summary>
    protected (double Chance, double[] LogGradient) MarketPurchase(int[] market, double[] parameters, Integrator integrator)
    {
        double[] shares = Purchases.SharesOf(market),
            own = new double[parameters.Length],
            sum = new double[parameters.Length];
        double inverse = 0;
        foreach ((int index, int menu) in market.Index())
        {
            Array.Clear(own);
            integrator.Load(System.Rows, [menu], Menus.Consumer[menu], parameters);
            double visits = shares[index] * Math.Exp(-integrator.LogLikelihood([MenuRule.Anything], false, 1, own));
            Dense.AddScaled(sum, visits, own);
            inverse += visits;
        }
        return (1 / inverse, Dense.Scaled(sum, 1 / inverse));
    }

    private static long CountObservations(Piece[] pieces, bool weighted) =>
        (long)Math.Min(1e18, pieces.Sum(piece => (weighted ? piece.Weight : 1) * piece.Copies * (piece.Targets?.Length ?? 0)));

    private Integrator NewIntegrator() => new(System, setting.Draws, setting.FullAttention);
}
