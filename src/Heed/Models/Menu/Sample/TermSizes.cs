namespace Heed.Menu;

/// <summary>
/// The root mean square by which a unit of each random term moves its index. Where only differences of utility matter, of those.
/// </summary>
internal sealed class TermSizes
{
    private readonly double[] sizes;

    public TermSizes(MenuSystem system)
    {
        (var squares, int positions) = (new double[system.RandomTerms.Count], system.Menus.Row.Length);
        var row = new SparseVector(squares.Length);
        SparseVector.Reader add = (columns, values) =>
        {
            for (int entry = 0; entry < columns.Length; entry++)
                squares[columns[entry]] += values[entry] * values[entry];
        };
        foreach (BoundMenuEquation equation in system.IsMixed ? system.Equations : [])
        {
            SparseRows random = system.RowsOf(equation).Random;
            bool differences = equation == system.Utility && !system.HasOutside;
            foreach ((_, int position, int next) in DesignMoments.Neighbours(system.Menus))
            {
                row.Add(random, position, differences ? DesignMoments.RootHalf : 1);
                if (differences)
                    row.Add(random, next, -DesignMoments.RootHalf);
                row.Drain(add);
            }
        }
        sizes = [.. system.RandomTerms.Select((term, index) => term.IsCoefficient ? Math.Sqrt(squares[index] / positions) : 1)];
        if (system.ScaleSlot is not { } scale)
            return;
        TypicalScale = 1 / SpreadOfPrices(system, scale);
        foreach (
            (int index, RandomTerm term) in system
                .RandomTerms.Index()
                .Where(entry => entry.Item.Spread >= system.Utility.FirstParameter)
        )
            sizes[index] = term.Mean == scale ? 1 / TypicalScale : sizes[index] * TypicalScale;
    }

    /// <summary>In money units: the scale at which prices move utility by about 1. Otherwise 1.</summary>
    public double TypicalScale { get; } = 1;

    public double this[int term] => sizes[term];

    private static double SpreadOfPrices(MenuSystem system, int slot)
    {
        (EquationRows rows, double[] unit) = (system.Rows.Utility, Numerics.Dense.Unit(system.Slots.Count, slot));
        double[] prices =
        [
            .. DesignMoments
                .Neighbours(system.Menus)
                .Select(row => rows.Shared.Dot(row.Menu, unit) + rows.Own.Dot(row.Position, unit)),
        ];
        double spread = MathNet.Numerics.Statistics.ArrayStatistics.PopulationStandardDeviation(prices);
        return spread > 0 ? spread / Math.Abs(system.Utility.Money!.Slopes[0][0]) : 1;
    }
}
