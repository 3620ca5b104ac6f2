using System.Collections.Concurrent;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>One term of a criterion.</summary>
/// <param name="Menus">The menus that it reads.</param>
/// <param name="Targets">What was chosen from each; null for the term of a whole market.</param>
/// <param name="Weight">Its weight.</param>
/// <param name="Copies">How many independent observations it stands for.</param>
internal sealed record CriterionTerm(int[] Menus, int[]? Targets, double Weight, int Copies = 1);

/// <summary>The model and the data behind a criterion.</summary>
/// <param name="System">The model on its menus.</param>
/// <param name="Purchases">What was bought.</param>
/// <param name="Draws">The draws of the random terms.</param>
/// <param name="FullAttention">Whether to ignore the attention equation.</param>
internal sealed record CriterionInputs(MenuSystem System, Purchases Purchases, ITasteDraws Draws, bool FullAttention = false)
{
    /// <summary>The slots of correlations that hold their angles, as during a fit; null for none.</summary>
    public bool[]? IsAngle { get; init; }

    /// <summary>The parameters that the criterion is a function of.</summary>
    public IReadOnlyList<Parameter> Parameters => new CorrelationAngles(System, IsAngle).Parameters;

    /// <summary>Whether adding a constant to a menu's utilities changes no probability in the data.</summary>
    public bool OnlyDifferencesMatter =>
        !System.HasOutside
        || (System.Outside == OutsideOption.Unobserved && Purchases.MarketSize is null && !UsesAttention && !System.TiesChoices);

    public bool UsesAttention => System.Attention is not null && !FullAttention;
}

/// <summary>What the likelihood and the distance share: a sum over terms, with scores, clusters and subsets.</summary>
internal abstract class MenuCriterion(CriterionInputs inputs, CriterionTerm[] terms) : ILikelihood
{
    private const int CellsPerChunk = 4000;
    private const int CheapCells = 200_000;

    private readonly ConcurrentBag<Integrator> idle = [];
    private CrossProducts? moments;
    private long cells;

    public CriterionInputs Inputs => inputs;

    public CriterionTerm[] Terms => terms;

    /// <summary>Whole weights count as repeated observations.</summary>
    public long Observations { get; } = CountObservations(terms, inputs.Purchases.HasWholeWeights);

    public virtual bool IsConcave => false;

    public virtual bool HasProfileBounds => true;

    public double Cost => Cells * System.Layout.Classes * (System.Nests is null && inputs.Draws.Count > 1 ? 0.03 : 0.1);

    /// <summary>The terms that an evaluation sums. Where some are alike, one may stand for them all.</summary>
    public virtual CriterionTerm[] Summed => terms;

    private long Cells =>
        cells > 0 ? cells : cells = Summed.Sum(term => term.Menus.Sum(menu => (long)Menus.Size(menu))) * inputs.Draws.Count;

    protected MenuSystem System => inputs.System;

    protected Menus Menus => inputs.System.Menus;

    protected Purchases Purchases => inputs.Purchases;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        if (System.InvalidCorrelations(parameters, inputs.IsAngle) is not null)
            return double.NaN;
        int smallest = (int)Math.Clamp((long)CellsPerChunk * Summed.Length / Math.Max(1, Cells), 1, int.MaxValue);
        return workers.Sum(Summed.Length, smallest, gradient, (from, to, part) =>
        {
            Integrator integrator = idle.TryTake(out Integrator? spare) ? spare : NewIntegrator();
            double sum = 0;
            foreach (CriterionTerm term in Summed.AsSpan(from, to - from))
                sum += term.Weight * term.Copies * Add(term, term.Weight * term.Copies, parameters, part, integrator);
            idle.Add(integrator);
            return sum;
        });
    }

    public double[] AsReported(double[] point) => new CorrelationAngles(System, inputs.IsAngle).ToCorrelations(point);

    public CrossProducts DesignMoments() =>
        moments ??= Menu.DesignMoments.Of(
            System,
            inputs.UsesAttention ? System.Equations : [System.Utility],
            inputs.OnlyDifferencesMatter
        );

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers)
    {
        (Integrator integrator, double[] gradient) = (NewIntegrator(), new double[parameters.Length]);
        foreach ((int unit, CriterionTerm term) in terms.Index())
        {
            workers.StopIfCancelled();
            double value = term.Weight * term.Copies * Add(term, term.Weight, parameters, gradient, integrator);
            yield return new UnitTerm(unit, value, Score.Take(gradient) with { Copies = term.Copies });
        }
    }

    /// <summary>The value of each term, unweighted.</summary>
    public double[] Values(double[] parameters, Workers workers)
    {
        var values = new double[terms.Length];
        workers.ForChunks(terms.Length, 64, (from, to) =>
        {
            (Integrator integrator, double[] unused) = (NewIntegrator(), new double[parameters.Length]);
            for (int index = from; index < to; index++)
                values[index] = Add(terms[index], 1, parameters, unused, integrator);
        });
        return values;
    }

    /// <summary>For one thread: adds a multiple of one term's gradient at some parameters, with its weight and copies.</summary>
    public Action<CriterionTerm, double, double[], double[]> NewGradientAdder()
    {
        Integrator integrator = NewIntegrator();
        return (term, factor, parameters, gradient) =>
            Add(term, factor * term.Weight * term.Copies, parameters, gradient, integrator);
    }

    /// <summary>The terms by the value of a column.</summary>
    public CriterionTerm[][] Clusters(string cluster) =>
        [.. terms.Zip(ClusterOfUnit(cluster)).GroupBy(pair => pair.Second, pair => pair.First).Select(group => group.ToArray())];

    public int[] ClusterOfUnit(string cluster)
    {
        string[] labels = Menus.PerMenu(cluster, "estimation.cluster", (column, row) => column.Group(row));
        foreach (CriterionTerm term in terms)
        {
            if (Array.FindIndex(term.Menus, menu => labels[menu] != labels[term.Menus[0]]) is var odd and >= 0)
                throw Menus.Error(
                    term.Menus[odd],
                    $"{Words.Quote(cluster)} changes within one "
                        + $"{(term.Targets is null ? "market" : "consumer, whose occasions share her class or random terms")}.",
                    "Cluster by a column that keeps those rows together."
                );
        }
        var names = new Labels(labels.Distinct());
        return Array.ConvertAll(terms, term => names.IndexOf(labels[term.Menus[0]]));
    }

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        if (System.InvalidCorrelations(parameters, inputs.IsAngle) is { } invalid)
            return invalid;
        Integrator integrator = NewIntegrator();
        var unused = new double[parameters.Length];
        return Array.Find(terms, term => !double.IsFinite(Add(term, 1, parameters, unused, integrator))) is { } impossible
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
        Cells >= CheapCells && PilotSample.Of(terms, 2000, System.Names.Count) is { } part
            ? Over([.. part.OrderBy(term => term.Menus[0])])
            : null;

    /// <summary>The same criterion over some of the terms.</summary>
    public abstract MenuCriterion Over(CriterionTerm[] part);

    /// <summary>The value of one term, unweighted. Adds a multiple of its gradient.</summary>
    protected abstract double Add(
        CriterionTerm term,
        double factor,
        double[] parameters,
        double[] gradient,
        Integrator integrator
    );

    /// <summary>One term for each market, where there are market sizes.</summary>
    protected static IEnumerable<CriterionTerm> Markets(Purchases purchases) =>
        purchases.MarketSize is null
            ? []
            : purchases.ByOccasion.Select(market => new CriterionTerm(market, null, purchases.Weight[market[0]]));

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

    private static long CountObservations(CriterionTerm[] terms, bool weighted) =>
        (long)Math.Min(1e18, terms.Sum(term => (weighted ? term.Weight : 1) * term.Copies * (term.Targets?.Length ?? 0)));

    private Integrator NewIntegrator() => new(System, inputs.Draws, inputs.FullAttention, inputs.IsAngle);
}
