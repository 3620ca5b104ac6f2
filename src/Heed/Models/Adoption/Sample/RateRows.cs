using System.Runtime.InteropServices;

namespace Heed.Adoption;

/// <summary>
/// Design rows, each of one clock with one tally. A factor of the likelihood sees the parameters only through their indices.
/// </summary>
internal sealed class RateRows(RateEquation equation)
{
    private readonly int width = equation.Design.Width;
    private readonly int options = equation.Options.Count;
    private readonly List<int> clocks = [];
    private readonly List<int> columns = [];
    private readonly List<double> values = [];

    public RateEquation Equation => equation;

    public int Count => clocks.Count;

    public int Add(AdoptionClock clock, ReadOnlySpan<double> tally)
    {
        int row = Count;
        clocks.Add(clock.Agent * options + clock.Option);
        CollectionsMarshal.SetCount(columns, Count * width);
        CollectionsMarshal.SetCount(values, Count * width);
        equation.Fill(
            clock,
            tally,
            CollectionsMarshal.AsSpan(columns)[(row * width)..],
            CollectionsMarshal.AsSpan(values)[(row * width)..]
        );
        return row;
    }

    /// <summary>Adds a row for each number of further adopters, from none to all, and gives the first.</summary>
    public int AddByCount(AdoptionClock clock, double[] before, int further)
    {
        int first = Count;
        Span<double> tally = stackalloc double[before.Length];
        before.CopyTo(tally);
        for (int count = 0; count <= further; count++, tally[0]++)
            Add(clock, tally);
        return first;
    }

    public int OwnerOf(int row) => clocks[row] / options;

    public int OptionOf(int row) => clocks[row] % options;

    public ReadOnlySpan<int> ColumnsOf(int row) => CollectionsMarshal.AsSpan(columns).Slice(row * width, width);

    public ReadOnlySpan<double> ValuesOf(int row) => CollectionsMarshal.AsSpan(values).Slice(row * width, width);

    public double IndexOf(int row, double[] parameters)
    {
        double index = 0;
        for (int at = row * width; at < (row + 1) * width; at++)
            index += parameters[columns[at]] * values[at];
        return index;
    }

    public double[] Indices(double[] parameters)
    {
        var indices = new double[Count];
        for (int row = 0, at = 0; row < indices.Length; row++)
        {
            for (int term = 0; term < width; term++, at++)
                indices[row] += parameters[columns[at]] * values[at];
        }
        return indices;
    }

    /// <summary>Adds a row, times the derivative in its index, to the gradient.</summary>
    public void AddTo(double[] gradient, int row, double slope)
    {
        for (int at = row * width; at < (row + 1) * width; at++)
            gradient[columns[at]] += slope * values[at];
    }

    public void AddTo(double[] gradient, double[] slopes)
    {
        for (int row = 0; row < slopes.Length; row++)
            AddTo(gradient, row, slopes[row]);
    }
}
