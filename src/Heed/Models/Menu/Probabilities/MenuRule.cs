using System.Numerics;
using System.Runtime.CompilerServices;
using Heed.Choice;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// The probabilities of one menu at one draw, from its indices: equations (M1) to (M3) of docs/menu.md. An infinite attention
/// index is a product that is always considered; in the default-specific model every row but the default's has one.
/// </summary>
internal sealed class MenuRule
{
    /// <summary>The target that stands for buying nothing.</summary>
    public const int Nothing = Options.Default;

    /// <summary>The target that stands for buying any product.</summary>
    public const int Anything = -2;

    private const double Certain = 650;

    private readonly bool hasOutside,
        isIndependent,
        keepsDefault;
    private readonly Options options;
    private readonly IChoiceRule rule;
    private readonly Lazy<PayoffQuadrature> payoffs;
    private readonly PurchaseQuadrature? pair;
    private readonly NestedChoice nested;
    private readonly Lazy<Options> allConsidered;
    private bool isPaired;

    // Of the default-specific model: the default's row, or -1, and the chances of looking at the menu and of not.
    private int defaultRow = -1;
    private double looks = 1,
        sleeps;

    // Without an outside option: the chance of considering nothing, and its complement.
    private double empty,
        nonEmpty = 1;

    public MenuRule(MenuSystem system, bool fullAttention)
    {
        int capacity = VectorMath.Padded(system.Menus.Largest);
        hasOutside = system.HasOutside;
        UsesAttention = system.Attention is not null && !fullAttention;
        keepsDefault = UsesAttention && system.Model.DefaultColumn is not null;
        isIndependent = UsesAttention && !keepsDefault;
        options = new Options(capacity);
        Array.Fill(options.Attention, 1);
        nested = new NestedChoice(capacity, system.Nests?.SlotOf.Length ?? 0, hasOutside);
        rule =
            system.Nests is not null ? nested
            : isIndependent ? new ConsiderationKernel(capacity, hasOutside)
            : new PlainLogit(hasOutside);
        allConsidered = new Lazy<Options>(() => new Options(capacity));
        payoffs = new Lazy<PayoffQuadrature>(() => new PayoffQuadrature(capacity, hasOutside));
        pair =
            rule is ConsiderationKernel && system.Outside == OutsideOption.Unobserved ? new PurchaseQuadrature(capacity) : null;
        (Index, IndexSlope) = (new double[capacity], new double[capacity]);
    }

    public bool UsesAttention { get; }

    public double[] Utility => options.Utility;

    /// <summary>The attention indices.</summary>
    public double[] Index { get; }

    public double[] UtilitySlope => options.UtilitySlope;

    public double[] IndexSlope { get; }

    /// <inheritdoc cref="NestedChoice.NestOf"/>
    public int[] NestOf => nested.NestOf;

    /// <inheritdoc cref="NestedChoice.Scales"/>
    public double[] Scales => nested.Scales;

    public double[] ScaleSlopes => nested.ScaleSlopes;

    /// <summary>Takes in the first so many entries of <see cref="Utility"/> and <see cref="Index"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prepare(int count)
    {
        (options.Count, isPaired) = (count, false);
        if (keepsDefault)
        {
            defaultRow = Index.AsSpan(0, count).IndexOfAnyExcept(double.PositiveInfinity);
            (looks, sleeps) = defaultRow < 0 ? (1, 0) : Logistic.Split(Index[defaultRow]);
        }
        if (!isIndependent)
            return;
        for (int k = 0; k < count; k += Vector<double>.Count)
        {
            Vector<double> index = new(Index, k),
                size = Vector.Abs(index);
            Vector<double> odds = Vector.ConditionalSelect(
                Vector.GreaterThan(size, Vector.Create(Certain)),
                Vector<double>.Zero,
                VectorMath.Exp(-size)
            );
            Vector<double> larger = Vector<double>.One / (Vector<double>.One + odds),
                smaller = odds * larger;
            Vector<long> positive = Vector.GreaterThanOrEqual(index, Vector<double>.Zero);
            Vector.ConditionalSelect(positive, larger, smaller).CopyTo(options.Attention, k);
            Vector.ConditionalSelect(positive, smaller, larger).CopyTo(options.Neglect, k);
        }
        if (!hasOutside)
            (empty, nonEmpty) = RankingRule.NoneConsidered(options);
    }

    /// <summary>The chance that a row is considered; without an outside option, given that something is.</summary>
    public double Attention(int row) =>
        isIndependent ? options.Attention[row] / nonEmpty
        : row == defaultRow ? 1
        : looks;

    /// <summary>Says that only this row and <see cref="Anything"/> will be asked for, which one quadrature can serve.</summary>
    public void ExpectPurchaseOf(int row) => isPaired = pair?.TrySolve(options, row) == true;

    /// <summary>The log of the target's probability. Writes its slopes, which are 0 where the probability is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogProbability(int target)
    {
        int option = Math.Max(target, Nothing);
        Chance chance = isPaired ? pair!.Read(options, option) : rule.Probability(options, option);
        (double inner, double sign) = target == Anything ? (chance.Complement, -1) : (chance.Value, 1);
        double kept = target == defaultRow || target == Anything ? 1 : 0;
        double probability = Finish(inner, kept, sign);
        double inverse = probability > 1e-300 ? 1 / probability : 0;
        for (int k = 0; k < options.Count; k++)
        {
            UtilitySlope[k] *= inverse;
            IndexSlope[k] *= inverse;
        }
        foreach (ref double slope in ScaleSlopes.AsSpan())
            slope *= inverse;
        return probability <= 1e-300 ? double.NegativeInfinity : Math.Log(probability);
    }

    /// <summary>Writes each row's probability.</summary>
    public void Probabilities(Span<double> probabilities)
    {
        rule.Probabilities(options, probabilities);
        for (int k = 0; k < options.Count; k++)
            probabilities[k] = (looks * probabilities[k] + (k == defaultRow ? sleeps : 0)) / nonEmpty;
    }

    /// <summary>The sum of each row's payoff times its probability. Writes its slopes.</summary>
    public double ExpectedPayoff(ReadOnlySpan<double> payoff)
    {
        if (rule == nested)
            return Finish(nested.Expect(options, payoff), defaultRow < 0 ? 0 : payoff[defaultRow], 1);
        if (isIndependent)
            return Finish(payoffs.Value.Expect(options, payoff), 0, 1);
        rule.Probabilities(options, UtilitySlope);
        double mean = Dense.Dot(UtilitySlope.AsSpan(0, options.Count), payoff[..options.Count]);
        for (int k = 0; k < options.Count; k++)
            UtilitySlope[k] *= payoff[k] - mean;
        return Finish(mean, defaultRow < 0 ? 0 : payoff[defaultRow], 1);
    }

    /// <summary>
    /// The mean utility of what is chosen, less Euler's constant; and the same if every product were considered.
    /// </summary>
    public (double Actual, double Attentive) Surplus()
    {
        if (!isIndependent)
        {
            double whole = nested.Surplus(options);
            return (looks * whole + (defaultRow < 0 ? 0 : sleeps * Utility[defaultRow]), whole);
        }

        Options all = allConsidered.Value;
        all.Count = options.Count;
        Utility.CopyTo(all.Utility, 0);
        Array.Fill(all.Attention, 1);
        return (nested.Surplus(options), nested.Surplus(all));
    }

    /// <summary>
    /// How many rows were considered, given the target whose slopes are in <see cref="IndexSlope"/>. The slope of a
    /// log-probability in an index is the chance of considering given the target, less that chance before.
    /// </summary>
    public double ConsideredGivenTarget()
    {
        double sum = 0;
        for (int k = 0; k < options.Count; k++)
            sum +=
                Attention(k)
                + (
                    isIndependent ? IndexSlope[k]
                    : defaultRow >= 0 && k != defaultRow ? IndexSlope[defaultRow]
                    : 0
                );
        return sum;
    }

    // From an expectation under the inner rule to one under the model. "Kept" is its value for a consumer who does not look.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Finish(double inner, double kept, double sign)
    {
        double value = (looks * inner + sleeps * kept) / nonEmpty,
            scale = sign * looks / nonEmpty,
            conditioning = value * empty / nonEmpty;
        for (int k = 0; k < options.Count; k++)
        {
            UtilitySlope[k] *= scale;
            IndexSlope[k] = isIndependent
                ? options.Attention[k] * (scale * options.Neglect[k] * options.AttentionSlope[k] - conditioning)
                : 0;
        }
        foreach (ref double slope in ScaleSlopes.AsSpan())
            slope *= scale;
        if (defaultRow >= 0)
            IndexSlope[defaultRow] = looks * sleeps * (inner - kept);
        return value;
    }
}
