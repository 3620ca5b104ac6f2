using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Heed.Numerics.VectorMath;

namespace Heed.Menu;

/// <summary>One equation's index for each row of some menus at each draw, and two sets of slopes in it.</summary>
/// <param name="blocks">The vectors that hold one row's draws.</param>
internal sealed class IndexGrid(int blocks)
{
    /// <summary>How many vectors of each array are in use.</summary>
    public int Used { get; private set; }

    public Vector<double>[] Index { get; private set; } = [];

    public Vector<double>[] Slopes { get; private set; } = [];

    /// <summary>The slopes of the probability that is conditioned on.</summary>
    public Vector<double>[] ConditionSlopes { get; private set; } = [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<double> Lanes(Vector<double>[] vectors) => MemoryMarshal.Cast<Vector<double>, double>(vectors.AsSpan());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(EquationRows rows, ReadOnlySpan<int> menus, double[] parameters, Tastes tastes)
    {
        Reserve(rows, menus);
        int at = 0;
        foreach (int menu in menus)
        {
            double shared = rows.Shared.Dot(menu, parameters);
            for (int position = rows.Starts[menu], end = rows.Starts[menu + 1]; position < end; position++, at += blocks)
            {
                Span<Vector<double>> index = Index.AsSpan(at, blocks);
                var certain = Vector.Create(
                    rows.Certain[position] ? double.PositiveInfinity : shared + rows.Own.Dot(position, parameters)
                );
                for (int block = 0; block < index.Length; block++)
                    index[block] = certain;
                if (rows.Random.Entries == 0)
                    continue;
                ReadOnlySpan<int> terms = rows.Random.Columns(position);
                ReadOnlySpan<double> values = rows.Random.Values(position);
                for (int entry = 0; entry < terms.Length; entry++)
                    AddScaled(index, values[entry], tastes.Coefficient(terms[entry]));
            }
        }
    }

    /// <summary>Replaces the slopes by their weighted sum with the condition's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Combine(Vector<double>[] weights, Vector<double>[] conditionWeights)
    {
        for (int at = 0; at < Used; at += blocks)
        {
            for (int block = 0; block < blocks; block++)
                Slopes[at + block] = MultiplyAdd(
                    weights[block],
                    Slopes[at + block],
                    conditionWeights[block] * ConditionSlopes[at + block]
                );
        }
    }

    /// <summary>Carries the slopes to the fixed coefficients, weighted over the draws, and to the tastes, draw by draw.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(
        EquationRows rows,
        ReadOnlySpan<int> menus,
        Vector<double>[] weights,
        Tastes tastes,
        double[] gradient
    )
    {
        bool hasFixed = rows.Own.Entries + rows.Shared.Entries > 0;
        int at = 0;
        foreach (int menu in menus)
        {
            double total = 0;
            for (int position = rows.Starts[menu], end = rows.Starts[menu + 1]; position < end; position++, at += blocks)
            {
                ReadOnlySpan<Vector<double>> slopes = Slopes.AsSpan(at, blocks);
                if (hasFixed)
                {
                    Vector<double> sum = default;
                    for (int block = 0; block < slopes.Length; block++)
                        sum = MultiplyAdd(weights[block], slopes[block], sum);
                    double slope = Vector.Sum(sum);
                    rows.Own.AddTo(gradient, position, slope);
                    total += slope;
                }
                if (rows.Random.Entries == 0)
                    continue;
                ReadOnlySpan<int> terms = rows.Random.Columns(position);
                ReadOnlySpan<double> values = rows.Random.Values(position);
                for (int entry = 0; entry < terms.Length; entry++)
                    AddScaled(tastes.Slope(terms[entry]), values[entry], slopes);
            }
            rows.Shared.AddTo(gradient, menu, total);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<Vector<double>> target, double factor, ReadOnlySpan<Vector<double>> source)
    {
        var scale = Vector.Create(factor);
        source = source[..target.Length];
        for (int block = 0; block < target.Length; block++)
            target[block] = MultiplyAdd(scale, source[block], target[block]);
    }

    private void Reserve(EquationRows rows, ReadOnlySpan<int> menus)
    {
        Used = 0;
        foreach (int menu in menus)
            Used += blocks * (rows.Starts[menu + 1] - rows.Starts[menu]);
        if (Used <= Index.Length)
            return;
        int length = Math.Max(Used, Index.Length * 3 / 2);
        (Index, Slopes, ConditionSlopes) = (new Vector<double>[length], new Vector<double>[length], new Vector<double>[length]);
    }
}
