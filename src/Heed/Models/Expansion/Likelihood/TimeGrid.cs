using Heed.Data;

namespace Heed.Expansion;

/// <summary>
/// The window, cut wherever anything changes. Cell 2i is the i-th such date, and cell 2i + 1 the time between it and the next.
/// New covariates, periods and links hold from a date's own cell; new stores count from the cell after it.
/// </summary>
internal sealed class TimeGrid
{
    private readonly double[] times;

    public TimeGrid(ExpansionSystem system)
    {
        Industry industry = system.Industry;
        Window window = industry.Window;
        double[] all =
        [
            window.Start,
            window.End,
            .. industry.Changes.Select(change => change.Time),
            .. Enumerable.Range(0, industry.Markets.Count).SelectMany(system.ChangesIn),
            .. Enumerable.Range(0, industry.Firms.Count).Select(industry.Firms.Entry),
        ];
        times = [.. all.Where(window.Contains).Distinct().Order()];
        HasOpening = new bool[Cells];
        foreach (StoreChange opening in industry.Openings)
            HasOpening[CellOf(opening.Time)] = true;
    }

    public int Cells => 2 * times.Length - 1;

    public bool[] HasOpening { get; }

    /// <summary>The cell of a date of change: the first for one before the window, and past the last for one after it.</summary>
    public int CellOf(double date) =>
        date <= times[0] ? 0
        : date > times[^1] ? Cells
        : 2 * Array.BinarySearch(times, date);

    /// <summary>The first cell after a date of change.</summary>
    public int CellAfter(double date) => date < times[0] ? 0 : Math.Min(Cells, CellOf(date) + 1);

    public double StartOf(int cell) => times[cell / 2];

    /// <summary>The time from the start of one cell to the start of another.</summary>
    public double Length(int from, int to) => times[to / 2] - times[from / 2];
}
