using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// Averages over one consumer's random terms: load her menus, then ask for a likelihood, or for the probabilities of one menu. A
/// model with nothing random has one draw. It keeps scratch space, so each thread needs its own.
/// </summary>
internal sealed class Integrator
{
    private readonly MenuRule rule;
    private readonly Tastes tastes;
    private readonly IndexGrid utility,
        attention;
    private readonly Vector<double>[] weights,
        conditionWeights;
    private readonly double[] scratch;
    private readonly int draws,
        blocks,
        stride;
    private readonly bool hasOutside;
    private MenuRows rows;
    private int[] menus = [];
    private int menuCount;

    public Integrator(MenuSystem system, ITasteDraws draws, bool fullAttention = false)
    {
        (this.draws, stride) = (draws.Count, VectorMath.Padded(draws.Count));
        (blocks, hasOutside, rows) = (stride / Vector<double>.Count, system.HasOutside, system.Rows);
        (rule, tastes) = (new MenuRule(system, fullAttention), new Tastes(system.RandomTerms, draws));
        (utility, attention) = (new IndexGrid(blocks), new IndexGrid(blocks));
        (weights, conditionWeights) = (new Vector<double>[blocks], new Vector<double>[blocks]);
        scratch = new double[system.Menus.Largest];
    }

    /// <summary>Computes the indices of some menus of one consumer. After a gradient has been taken, load again.</summary>
    public void Load(MenuRows rows, ReadOnlySpan<int> menus, int consumer, double[] parameters)
    {
        (this.rows, menuCount) = (rows, menus.Length);
        if (this.menus.Length < menuCount)
            this.menus = new int[2 * menuCount];
        menus.CopyTo(this.menus);
        tastes.Begin(parameters, consumer);
        utility.Fill(rows.Utility, menus, parameters, tastes);
        if (rule.UsesAttention)
            attention.Fill(rows.Attention!, menus, parameters, tastes);
    }

    /// <summary>
    /// The log of the chance of one target on each menu, (M4) of docs/menu.md. Adds a multiple of its gradient.
    /// </summary>
    /// <param name="targets">A row, <see cref="MenuRule.Nothing"/> or <see cref="MenuRule.Anything"/>, for each menu.</param>
    /// <param name="givenPurchases">Whether to divide by the chance of buying something from each.</param>
    /// <param name="factor">The multiple.</param>
    /// <param name="gradient">The gradient to add to.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogLikelihood(ReadOnlySpan<int> targets, bool givenPurchases, double factor, double[] gradient)
    {
        Array.Clear(weights);
        Array.Clear(conditionWeights);
        for (int step = 0, row = 0; step < menuCount; row += Size(step++))
        {
            if (rule.UsesAttention)
                AddByDraw(row, Size(step), targets[step], givenPurchases);
            else
                AddAcrossDraws(row, Size(step), targets[step], givenPurchases);
        }
        double value = LogMean(weights, factor);
        if (givenPurchases)
        {
            value -= LogMean(conditionWeights, -factor);
            utility.Combine(weights, conditionWeights);
            if (rule.UsesAttention)
                attention.Combine(weights, conditionWeights);
            SetWeights(1);
        }
        AddGradient(gradient);
        return value;
    }

    /// <summary>
    /// Writes the mean probabilities of one loaded menu and, if asked, its mean attention. Returns the chance of a purchase.
    /// </summary>
    public double Probabilities(Span<double> probabilities, Span<double> considered = default, int step = 0, int firstRow = 0)
    {
        int size = Size(step);
        probabilities[..size].Clear();
        considered.Clear();
        double purchase = 0;
        for (int draw = 0; draw < draws; draw++)
        {
            Prepare(firstRow, size, draw);
            rule.Probabilities(scratch);
            for (int k = 0; k < size; k++)
            {
                probabilities[k] += scratch[k] / draws;
                purchase += scratch[k];
                if (!considered.IsEmpty)
                    considered[k] += rule.Attention(k) / draws;
            }
        }
        return purchase / draws;
    }

    /// <summary>Adds the gradient of the sum of payoff times mean probability, over the rows of the one loaded menu.</summary>
    public void AddPayoffGradient(ReadOnlySpan<double> payoffs, double[] gradient)
    {
        for (int draw = 0; draw < draws; draw++)
        {
            Prepare(0, Size(0), draw);
            rule.ExpectedPayoff(payoffs);
            Scatter(0, Size(0), draw, utility.Slopes, attention.Slopes);
        }
        SetWeights(1.0 / draws);
        AddGradient(gradient);
    }

    private int Size(int step) => rows.Utility.Starts[menus[step] + 1] - rows.Utility.Starts[menus[step]];

    private void AddAcrossDraws(int row, int size, int target, bool givenPurchase)
    {
        ReadOnlySpan<Vector<double>> index = utility.Index.AsSpan(row * blocks, size * blocks);
        LogitAcrossDraws.Add(index, hasOutside, target, weights, utility.Slopes.AsSpan(row * blocks));
        if (givenPurchase)
            LogitAcrossDraws.Add(
                index,
                hasOutside,
                MenuRule.Anything,
                conditionWeights,
                utility.ConditionSlopes.AsSpan(row * blocks)
            );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddByDraw(int row, int size, int target, bool givenPurchase)
    {
        for (int draw = 0; draw < draws; draw++)
        {
            Prepare(row, size, draw);
            if (givenPurchase)
                rule.ExpectPurchaseOf(target);
            IndexGrid.Lanes(weights)[draw] += rule.LogProbability(target);
            Scatter(row, size, draw, utility.Slopes, attention.Slopes);
            if (!givenPurchase)
                continue;
            IndexGrid.Lanes(conditionWeights)[draw] += rule.LogProbability(MenuRule.Anything);
            Scatter(row, size, draw, utility.ConditionSlopes, attention.ConditionSlopes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Prepare(int row, int size, int draw)
    {
        Span<double> utilities = IndexGrid.Lanes(utility.Index),
            indices = IndexGrid.Lanes(attention.Index);
        for (int k = 0, at = row * stride + draw; k < size; k++, at += stride)
        {
            rule.Utility[k] = utilities[at];
            if (rule.UsesAttention)
                rule.Index[k] = indices[at];
        }
        rule.Prepare(size);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(int row, int size, int draw, Vector<double>[] utilitySlopes, Vector<double>[] attentionSlopes)
    {
        Span<double> inUtility = IndexGrid.Lanes(utilitySlopes),
            inAttention = IndexGrid.Lanes(attentionSlopes);
        for (int k = 0, at = row * stride + draw; k < size; k++, at += stride)
        {
            inUtility[at] = rule.UtilitySlope[k];
            if (rule.UsesAttention)
                inAttention[at] = rule.IndexSlope[k];
        }
    }

    // Turns each draw's logarithm into its share of the mean, times the factor.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LogMean(Vector<double>[] logs, double factor)
    {
        Span<double> lanes = IndexGrid.Lanes(logs);
        double best = double.NegativeInfinity;
        foreach (double log in lanes[..draws])
            best = Math.Max(best, log);
        for (int block = 0; block < blocks; block++)
            logs[block] = VectorMath.Exp(logs[block] - Vector.Create(best));
        lanes[draws..].Clear();
        Vector<double> sum = default;
        foreach (Vector<double> block in logs)
            sum += block;
        double total = Vector.Sum(sum);
        for (int block = 0; block < blocks; block++)
            logs[block] *= factor / total;
        return draws == 1 || !double.IsFinite(best) ? best : best + Math.Log(total / draws);
    }

    private void SetWeights(double weight)
    {
        IndexGrid.Lanes(weights).Clear();
        IndexGrid.Lanes(weights)[..draws].Fill(weight);
    }

    private void AddGradient(double[] gradient)
    {
        utility.AddGradient(rows.Utility, menus.AsSpan(0, menuCount), weights, tastes, gradient);
        if (rule.UsesAttention)
            attention.AddGradient(rows.Attention!, menus.AsSpan(0, menuCount), weights, tastes, gradient);
        tastes.AddGradient(weights, gradient);
    }
}
