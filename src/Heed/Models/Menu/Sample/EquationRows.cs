using System.Runtime.CompilerServices;

namespace Heed.Menu;

/// <summary>One equation's design over some menus, in the form that an evaluation reads fastest.</summary>
internal sealed class EquationRows
{
    /// <summary>One row a menu: the terms that all its products share, by parameter.</summary>
    public SparseRows Shared { get; } = new();

    /// <summary>One row a position: the other terms with fixed coefficients, by parameter.</summary>
    public SparseRows Own { get; } = new();

    /// <summary>One row a position: the terms with random coefficients, by <see cref="RandomTerm"/>.</summary>
    public SparseRows Random { get; } = new();

    /// <summary>The positions that need no attention. They have no terms, and an infinite index.</summary>
    public List<bool> Certain { get; } = [];

    /// <summary>The nest of each position; empty for attention, and without nests.</summary>
    public List<int> Nest { get; } = [];

    /// <summary>The first position of each menu, and the end of the last.</summary>
    public List<int> Starts { get; } = [0];

    public void Clear()
    {
        Shared.Clear();
        Own.Clear();
        Random.Clear();
        Certain.Clear();
        Nest.Clear();
        Starts.RemoveRange(1, Starts.Count - 1);
    }
}

/// <summary>The designs of both equations over the same menus. Attention is null where everything is considered.</summary>
internal sealed record MenuRows(EquationRows? Attention, EquationRows Utility);

/// <summary>A matrix that keeps the non-zero entries of each row, and grows at its end.</summary>
internal sealed class SparseRows
{
    private int[] starts = new int[16];
    private int[] columns = new int[16];
    private double[] values = new double[16];
    private int rows;

    /// <summary>The number of non-zero entries.</summary>
    public int Entries { get; private set; }

    public void Clear() => (rows, Entries) = (0, 0);

    public void Add(int column, double value)
    {
        if (value == 0)
            return;
        if (Entries == columns.Length)
        {
            Array.Resize(ref columns, 2 * Entries);
            Array.Resize(ref values, 2 * Entries);
        }
        (columns[Entries], values[Entries++]) = (column, value);
    }

    public void EndRow()
    {
        if (++rows == starts.Length)
            Array.Resize(ref starts, 2 * rows);
        starts[rows] = Entries;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Columns(int row) => columns.AsSpan(starts[row], starts[row + 1] - starts[row]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Values(int row) => values.AsSpan(starts[row], starts[row + 1] - starts[row]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(int row, double[] vector)
    {
        double sum = 0;
        for (int entry = starts[row], end = starts[row + 1]; entry < end; entry++)
            sum += values[entry] * vector[columns[entry]];
        return sum;
    }

    /// <summary>Adds a multiple of a row to a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(double[] vector, int row, double factor)
    {
        for (int entry = starts[row], end = starts[row + 1]; entry < end; entry++)
            vector[columns[entry]] += factor * values[entry];
    }
}
