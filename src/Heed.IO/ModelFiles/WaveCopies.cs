using Heed.Data;
using Heed.Diagnostics;
using Heed.Formulas;

namespace Heed.IO.Studies;

/// <summary>Finds covariates of the agents that are a snapshot after the first, which is what the model explains.</summary>
internal static class WaveCopies
{
    /// <summary>A warning for each named column that is such a copy. The snapshots are in long form.</summary>
    public static IEnumerable<Diagnostic> Among(Table agents, IEnumerable<string> names, Table snapshots)
    {
        Column[] covariates = [.. names.Select(agents.Named).OfType<Column>().Distinct().Where(column => !column.IsOrdinary)];
        if (
            covariates.Length == 0
            || agents.Find("agent", "id") is not { } listed
            || (snapshots.Find("time"), snapshots.Find("agent"), snapshots.Find("choice"))
                is not
                ({ } time, { } agent, { } choice)
        )
            return [];

        Dictionary<string, int> rowOf = listed.Rows.DistinctBy(listed.Text).ToDictionary(listed.Text);
        IGrouping<string, int>[] waves =
        [
            .. time
                .Rows.Where(row => !time.IsMissing(row) && rowOf.ContainsKey(agent.Text(row)))
                .GroupBy(time.Text)
                .OrderBy(rows => Moment.Read(time, rows.First()).Value),
        ];
        return from column in covariates
               let copied = Array.FindIndex(waves, rows =>
                   OutcomeCopy.Is(column, choice, rows.Select(row => (rowOf[agent.Text(row)], row)))
               )
               where copied > 0
               select FormulaText.CopyOfOutcome(column, $"the snapshot at {waves[copied].Key}");
    }
}
