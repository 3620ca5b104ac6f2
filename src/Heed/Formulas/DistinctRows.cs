using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Formulas;

/// <summary>The distinct rows of one equation's design. A likelihood computes each index once, however often it recurs.</summary>
/// <param name="design">The equation's design.</param>
/// <param name="firstParameter">Where the equation's coefficients begin among the model's parameters.</param>
internal sealed class DistinctRows(Design design, int firstParameter)
{
    // A row is stored as a parameter's position and a value's bits, for each term.
    private readonly TupleIndex rows = new(2 * design.Width);

    public int Count => rows.Count;

    /// <summary>The number of the row for these variables, or -1 if it is not finite. Threads may look up known rows.</summary>
    public int Intern(ReadOnlySpan<double> variables)
    {
        int width = design.Width;
        Span<int> columns = stackalloc int[width];
        Span<double> values = stackalloc double[width];
        Span<long> packed = stackalloc long[2 * width];
        if (!design.Fill(variables, columns, values))
            return -1;
        for (int t = 0; t < width; t++)
            (packed[2 * t], packed[2 * t + 1]) = (firstParameter + columns[t], BitConverter.DoubleToInt64Bits(values[t]));
        return rows.Intern(packed);
    }

    public double Index(int row, double[] parameters)
    {
        ReadOnlySpan<long> packed = rows[row];
        double index = 0;
        for (int i = 0; i + 1 < packed.Length; i += 2)
            index += parameters[packed[i]] * BitConverter.Int64BitsToDouble(packed[i + 1]);
        return index;
    }

    /// <summary>The position of the parameter and the value, for each term.</summary>
    public IEnumerable<(int Parameter, double Value)> Entries(int row) =>
        rows[row].ToArray().Chunk(2).Select(pair => ((int)pair[0], BitConverter.Int64BitsToDouble(pair[1])));

    /// <summary>Adds the row, times the derivative in its index, to the gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(double[] gradient, int row, double slope)
    {
        ReadOnlySpan<long> packed = rows[row];
        for (int i = 0; i + 1 < packed.Length; i += 2)
            gradient[packed[i]] += slope * BitConverter.Int64BitsToDouble(packed[i + 1]);
    }

    /// <summary>Adds the mean of the rows' outer products, each row weighted by how much it is used.</summary>
    public void AddMoments(CrossProducts moments, double[] usage)
    {
        double total = usage.Sum();
        var columns = new int[design.Width];
        var values = new double[design.Width];
        for (int row = 0; row < Count; row++)
        {
            if (usage[row] == 0)
                continue;
            for (int t = 0; t < columns.Length; t++)
                (columns[t], values[t]) = ((int)rows[row][2 * t], BitConverter.Int64BitsToDouble(rows[row][2 * t + 1]));
            moments.Add(columns, values, usage[row] / total);
        }
    }
}
