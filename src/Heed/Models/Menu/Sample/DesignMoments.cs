using Heed.Numerics;

namespace Heed.Menu;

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
            AddRows(moments, system, equation, differences && equation == system.Utility);
        void AddAlone(int slot, double size)
        {
            foreach (int parameter in system.Layout.Positions(slot))
                moments.Add([parameter], [size], 1);
        }

        foreach (
            (int index, RandomTerm term) in system
                .RandomTerms.Index()
                .Where(entry => entry.Item.Spread >= 0)
                .DistinctBy(entry => entry.Item.Spread)
        )
        {
            AddAlone(term.Spread, term.Kind == RandomKind.LogNormal ? 1 : system.TermSizes[index]);
            if (term.Kind == RandomKind.LogNormal)
                AddAlone(term.Mean, 1);
        }
        foreach ((int slot, _, _) in system.Correlations.SelectMany(group => group.Pairs))
            AddAlone(slot, 1);
        foreach (int slot in system.Nests?.SlotOf.Distinct() ?? [])
            AddAlone(slot, 2);
        if (system.Membership is { } membership)
            AddMembership(moments, system, membership.Rows);
        return moments;
    }

    private static void AddMembership(CrossProducts moments, MenuSystem system, SparseRows rows)
    {
        foreach (int one in system.Layout.AllClasses.Skip(1))
        {
            for (int consumer = 0; consumer < system.Menus.Consumers; consumer++)
            {
                int[] parameters = Array.ConvertAll(
                    [.. rows.Columns(consumer)],
                    column => system.Layout.OfMembership(one, column)
                );
                moments.Add(parameters, rows.Values(consumer), 1.0 / system.Menus.Consumers);
            }
        }
    }

    /// <summary>The factor from each slot's entry in the design to the change of the index.</summary>
    private static double[] Factors(MenuSystem system, BoundMenuEquation equation)
    {
        double[] factors = [.. system.Slots.Select(_ => equation == system.Utility ? system.TermSizes.TypicalScale : 1)];
        if (system.ScaleSlot is { } scale)
        {
            bool isLogNormal = system.RandomTerms.Exists(term => term.Mean == scale && term.Kind == RandomKind.LogNormal);
            factors[scale] = isLogNormal ? 0 : 1 / system.Utility.Money!.Slopes[0][0];
        }
        return factors;
    }

    private static void AddRows(CrossProducts moments, MenuSystem system, BoundMenuEquation equation, bool differences)
    {
        (EquationRows rows, ParameterLayout layout, var row) = (
            system.RowsOf(equation),
            system.Layout,
            new SparseVector(system.Slots.Count)
        );
        int[] meanOf = [.. system.RandomTerms.Select(term => term.Kind == RandomKind.Normal ? term.Mean : -1)];
        int[] readers = [.. layout.AllClasses.Where(one => equation == system.Utility || !layout.IsAttentive[one])];
        double weight = 1.0 / Math.Max(1, rows.Certain.Count(certain => !certain)) / readers.Length;
        (double[] factors, var parameters, var changes) = (
            Factors(system, equation),
            new int[system.Slots.Count],
            new double[system.Slots.Count]
        );
        SparseVector.Reader add = (slots, values) =>
        {
            foreach (int one in readers)
            {
                for (int entry = 0; entry < slots.Length; entry++)
                    (parameters[entry], changes[entry]) = (
                        layout.Position(one, slots[entry]),
                        factors[slots[entry]] * values[entry]
                    );
                moments.Add(parameters.AsSpan(0, slots.Length), changes.AsSpan(0, slots.Length), weight);
            }
        };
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
