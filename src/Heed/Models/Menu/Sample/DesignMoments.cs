using Heed.Numerics;

namespace Heed.Menu;

/// <summary>The root mean square of each random term's variable. Where only differences of utility matter, of those.</summary>
internal sealed class TermSizes
{
    private readonly double[] squares;
    private readonly int positions;

    public TermSizes(MenuSystem system)
    {
        (squares, positions) = (new double[system.RandomTerms.Count], system.Menus.Row.Length);
        var row = new SparseVector(squares.Length);
        foreach (BoundMenuEquation equation in system.IsMixed ? system.Equations : [])
        {
            SparseRows random = system.RowsOf(equation).Random;
            bool differences = equation == system.Utility && !system.HasOutside;
            foreach ((_, int position, int next) in DesignMoments.Neighbours(system.Menus))
            {
                row.Add(random, position, differences ? DesignMoments.RootHalf : 1);
                if (differences)
                    row.Add(random, next, -DesignMoments.RootHalf);
                row.Drain(
                    (columns, values) =>
                    {
                        for (int entry = 0; entry < columns.Length; entry++)
                            squares[columns[entry]] += values[entry] * values[entry];
                    }
                );
            }
        }
    }

    public double this[int term] => Math.Sqrt(squares[term] / positions);
}

/// <summary>The moments that set the scale of the search, and reveal collinear terms.</summary>
internal static class DesignMoments
{
    /// <summary>The difference of two independent values, times this, has their variance.</summary>
    public static readonly double RootHalf = Math.Sqrt(0.5);

    /// <summary>Each position with its menu, and the next position round that menu.</summary>
    public static IEnumerable<(int Menu, int Position, int Next)> Neighbours(Menus menus)
    {
        for (int menu = 0; menu < menus.Count; menu++)
        {
            for (int k = 0, first = menus.First(menu), size = menus.Size(menu); k < size; k++)
                yield return (menu, first + k, first + (k + 1) % size);
        }
    }

    /// <summary>The moments of the given equations.</summary>
    /// <param name="system">The model.</param>
    /// <param name="equations">The equations whose parameters are free.</param>
    /// <param name="differences">Whether utilities count through their differences within a menu alone.</param>
    public static CrossProducts Of(MenuSystem system, IEnumerable<BoundMenuEquation> equations, bool differences)
    {
        var moments = new CrossProducts(system.Names.Count);
        foreach (BoundMenuEquation equation in equations)
            AddRows(moments, system, system.RowsOf(equation), differences && equation == system.Utility);
        foreach (
            (int index, RandomTerm term) in system
                .RandomTerms.Index()
                .Where(entry => entry.Item.Spread >= 0)
                .DistinctBy(entry => entry.Item.Spread)
        )
        {
            moments.Add([term.Spread], [term.Kind == RandomKind.Normal ? system.TermSizes[index] : 1], 1);
            if (term.Kind == RandomKind.LogNormal)
                moments.Add([term.Mean], [1], 1);
        }
        return moments;
    }

    private static void AddRows(CrossProducts moments, MenuSystem system, EquationRows rows, bool differences)
    {
        var row = new SparseVector(moments.Size);
        int[] meanOf = [.. system.RandomTerms.Select(term => term.Kind == RandomKind.Normal ? term.Mean : -1)];
        double weight = 1.0 / Math.Max(1, rows.Certain.Count(certain => !certain));
        SparseVector.Reader add = (columns, values) => moments.Add(columns, values, weight);
        foreach ((int menu, int position, int next) in Neighbours(system.Menus))
        {
            if (rows.Certain[position])
                continue;
            row.Add(rows.Own, position, differences ? RootHalf : 1);
            row.Add(rows.Random, position, differences ? RootHalf : 1, meanOf);
            if (differences)
            {
                row.Add(rows.Own, next, -RootHalf);
                row.Add(rows.Random, next, -RootHalf, meanOf);
            }
            else
                row.Add(rows.Shared, menu, 1);
            row.Drain(add);
        }
    }
}

/// <summary>A sum of a few sparse rows.</summary>
internal sealed class SparseVector(int size)
{
    private readonly int[] columns = new int[size];
    private readonly double[] values = new double[size];
    private readonly int[] entryPlusOne = new int[size];
    private int count;

    public delegate void Reader(ReadOnlySpan<int> columns, ReadOnlySpan<double> values);

    /// <summary>Adds a multiple of a row. With a map, each column goes where that says, or nowhere for -1.</summary>
    public void Add(SparseRows rows, int row, double factor, int[]? map = null)
    {
        ReadOnlySpan<int> from = rows.Columns(row);
        ReadOnlySpan<double> added = rows.Values(row);
        for (int entry = 0; entry < from.Length; entry++)
        {
            int column = map is null ? from[entry] : map[from[entry]];
            if (column < 0)
                continue;
            if (entryPlusOne[column] == 0)
                (columns[count], values[count], entryPlusOne[column]) = (column, 0, ++count);
            values[entryPlusOne[column] - 1] += factor * added[entry];
        }
    }

    /// <summary>Hands the sum over, and starts again from zero.</summary>
    public void Drain(Reader reader)
    {
        reader(columns.AsSpan(0, count), values.AsSpan(0, count));
        while (count > 0)
            entryPlusOne[columns[--count]] = 0;
    }
}
