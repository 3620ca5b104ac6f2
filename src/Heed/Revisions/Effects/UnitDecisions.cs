namespace Heed.Revisions;

/// <summary>One linear index: a constant, its coefficients with their values, and the random effects with theirs.</summary>
internal sealed class IndexRow
{
    /// <summary>Splits a design row, in which each standard deviation stands for its effect.</summary>
    public IndexRow(IEnumerable<(int Parameter, double Value)> row, int[] spreads, double offset = 0)
    {
        (int Parameter, double Value)[] filled = [.. row.Where(entry => entry.Value != 0)];
        Entries = Array.FindAll(filled, entry => !spreads.Contains(entry.Parameter));
        Loadings = [.. filled.Except(Entries).Select(entry => (Array.IndexOf(spreads, entry.Parameter), entry.Value))];
        Offset = offset;
    }

    public double Offset { get; }

    public (int Parameter, double Value)[] Entries { get; }

    public (int Effect, double Value)[] Loadings { get; }
}

/// <summary>How often, and for how long, a unit met one decision.</summary>
/// <param name="Decision">Its number for the kernel, or <see cref="Wait"/>.</param>
/// <param name="Clock">The position of the log rate among the unit's rows.</param>
/// <param name="Rows">Those of the decision's indices.</param>
/// <param name="Events">The times that its target was picked.</param>
/// <param name="Exposure">The time during which any other pick would have been logged.</param>
internal readonly record struct DecisionTally(int Decision, int Clock, int[] Rows, int Events, double Exposure)
{
    /// <summary>A wait during which every revision would have been logged.</summary>
    public const int Wait = -1;
}

/// <summary>The history of one unit, reduced to its distinct indices and decisions.</summary>
internal sealed record UnitDecisions(IndexRow[] Rows, DecisionTally[] Tallies)
{
    /// <summary>Gathers one unit's waits and events, given the indices of each decision.</summary>
    public sealed class Builder(Func<int, IEnumerable<IndexRow>> rowsOf)
    {
        private readonly OrderedDictionary<IndexRow, int> rows = [];
        private readonly OrderedDictionary<(int Decision, IndexRow Clock), DecisionTally> tallies = [];

        public void Add(int decision, IndexRow clock, int events, double exposure)
        {
            if (!tallies.TryGetValue((decision, clock), out DecisionTally tally))
                tally = new(
                    decision,
                    Place(clock),
                    decision == DecisionTally.Wait ? [] : [.. rowsOf(decision).Select(Place)],
                    0,
                    0
                );
            tallies[(decision, clock)] = tally with { Events = tally.Events + events, Exposure = tally.Exposure + exposure };
        }

        public UnitDecisions Build() => new([.. rows.Keys], [.. tallies.Values]);

        private int Place(IndexRow row) => rows.TryAdd(row, rows.Count) ? rows.Count - 1 : rows[row];
    }
}
