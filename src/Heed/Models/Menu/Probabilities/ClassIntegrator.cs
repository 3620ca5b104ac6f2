using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// What <see cref="Integrator"/> does, within one class: it averages over the random terms. Its parameters and gradients are the
/// class's slots. A model with nothing random has one draw.
/// </summary>
internal sealed class ClassIntegrator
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
    private readonly MoneyUnits? money;
    private readonly int[] scaleSlots;

    // By nest and draw, summed over the menus.
    private readonly double[] scaleSlopes, conditionScaleSlopes;
    private MenuRows rows;
    private int[] menus = [];
    private int menuCount;

    public ClassIntegrator(MenuSystem system, ITasteDraws draws, bool fullAttention, bool[]? isAngle)
    {
        (this.draws, stride) = (draws.Count, VectorMath.Padded(draws.Count));
        (blocks, hasOutside, rows) = (stride / Vector<double>.Count, system.HasOutside, system.Rows);
        (rule, tastes) = (new MenuRule(system, fullAttention), new Tastes(system, draws, isAngle));
        (utility, attention) = (new IndexGrid(blocks), new IndexGrid(blocks));
        (weights, conditionWeights) = (new Vector<double>[blocks], new Vector<double>[blocks]);
        scratch = new double[system.Menus.Largest];
        money = system.ScaleSlot is null ? null : new MoneyUnits(system, blocks);
        scaleSlots = system.Nests?.SlotOf ?? [];
        (scaleSlopes, conditionScaleSlopes) = (new double[scaleSlots.Length * stride], new double[scaleSlots.Length * stride]);
    }

    /// <summary>The slots that were loaded.</summary>
    public double[] Slots { get; private set; } = [];

    /// <summary>A random term's value at each draw.</summary>
    public ReadOnlySpan<double> Coefficient(int term) => IndexGrid.Lanes(tastes.Coefficient(term))[..draws];

    /// <summary>After a likelihood with factor 1 and no condition: the chance of each draw, given the targets.</summary>
    public ReadOnlySpan<double> Posterior => IndexGrid.Lanes(weights)[..draws];

    /// <summary>Computes the indices of some menus of one consumer. After a gradient has been taken, load again.</summary>
    public void Load(MenuRows rows, ReadOnlySpan<int> menus, int consumer, double[] parameters)
    {
        (this.rows, menuCount, Slots) = (rows, menus.Length, parameters);
        if (this.menus.Length < menuCount)
            this.menus = new int[2 * menuCount];
        menus.CopyTo(this.menus);
        tastes.Begin(parameters, consumer);
        utility.Fill(rows.Utility, menus, money?.Coefficients(parameters) ?? parameters, tastes);
        money?.Scale(utility, tastes);
        for (int nest = 0; nest < scaleSlots.Length; nest++)
            rule.Scales[nest] = parameters[scaleSlots[nest]];
        Array.Clear(scaleSlopes);
        Array.Clear(conditionScaleSlopes);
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
            if (rule.UsesAttention || scaleSlots.Length > 0)
                AddByDraw(step, row, targets[step], givenPurchases);
            else
                AddAcrossDraws(row, Size(step), targets[step], givenPurchases);
        }
        double value = LogMean(weights, factor);
        AddScaleGradient(scaleSlopes, weights, gradient);
        if (givenPurchases)
        {
            value -= LogMean(conditionWeights, -factor);
            AddScaleGradient(conditionScaleSlopes, conditionWeights, gradient);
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
            Prepare(step, firstRow, draw);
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
            Prepare(0, 0, draw);
            rule.ExpectedPayoff(payoffs);
            Scatter(0, Size(0), draw, utility.Slopes, attention.Slopes, scaleSlopes);
        }
        SetWeights(1.0 / draws);
        AddScaleGradient(scaleSlopes, weights, gradient);
        AddGradient(gradient);
    }

    /// <summary>
    /// Writes the surplus from the one loaded menu at each draw, in units of utility, and that with full attention.
    /// </summary>
    public void Surplus(Span<double> surplus, Span<double> attentive)
    {
        for (int draw = 0; draw < draws; draw++)
        {
            Prepare(0, 0, draw);
            (surplus[draw], attentive[draw]) = rule.Surplus();
        }
    }

    /// <summary>
    /// After a likelihood as for <see cref="Posterior"/>: how many of all the rows were considered, given the targets.
    /// </summary>
    public double ConsideredGivenTargets()
    {
        double sum = 0;
        for (int step = 0, row = 0; step < menuCount; row += Size(step++))
        {
            for (int draw = 0; draw < draws && rule.UsesAttention; draw++)
            {
                Prepare(step, row, draw);
                for (int k = 0; k < Size(step); k++)
                    rule.IndexSlope[k] = IndexGrid.Lanes(attention.Slopes)[(row + k) * stride + draw];
                sum += Posterior[draw] * rule.ConsideredGivenTarget();
            }
            sum += rule.UsesAttention ? 0 : Size(step);
        }
        return sum;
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
    private void AddByDraw(int step, int row, int target, bool givenPurchase)
    {
        for (int draw = 0, size = Size(step); draw < draws; draw++)
        {
            Prepare(step, row, draw);
            if (givenPurchase)
                rule.ExpectPurchaseOf(target);
            IndexGrid.Lanes(weights)[draw] += rule.LogProbability(target);
            Scatter(row, size, draw, utility.Slopes, attention.Slopes, scaleSlopes);
            if (!givenPurchase)
                continue;
            IndexGrid.Lanes(conditionWeights)[draw] += rule.LogProbability(MenuRule.Anything);
            Scatter(row, size, draw, utility.ConditionSlopes, attention.ConditionSlopes, conditionScaleSlopes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Prepare(int step, int row, int draw)
    {
        int size = Size(step);
        if (draw == 0 && scaleSlots.Length > 0)
            CollectionsMarshal.AsSpan(rows.Utility.Nest).Slice(rows.Utility.Starts[menus[step]], size).CopyTo(rule.NestOf);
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
    private void Scatter(
        int row,
        int size,
        int draw,
        Vector<double>[] utilitySlopes,
        Vector<double>[] attentionSlopes,
        double[] inScales
    )
    {
        for (int nest = 0; nest < scaleSlots.Length; nest++)
            inScales[nest * stride + draw] += rule.ScaleSlopes[nest];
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

    private void AddScaleGradient(double[] slopes, Vector<double>[] byDraw, double[] gradient)
    {
        for (int nest = 0; nest < scaleSlots.Length; nest++)
            gradient[scaleSlots[nest]] += Dense.Dot(slopes.AsSpan(nest * stride, stride), IndexGrid.Lanes(byDraw));
    }

    private void AddGradient(double[] gradient)
    {
        double inScale = money is null ? 0 : gradient[money.Slot] + money.Unscale(utility, tastes, weights);
        utility.AddGradient(rows.Utility, menus.AsSpan(0, menuCount), weights, tastes, gradient);

        // The price's coefficient is no parameter there, and its slot holds the scale.
        if (money is not null)
            gradient[money.Slot] = inScale;
        if (rule.UsesAttention)
            attention.AddGradient(rows.Attention!, menus.AsSpan(0, menuCount), weights, tastes, gradient);
        tastes.AddGradient(weights, gradient);
    }
}
