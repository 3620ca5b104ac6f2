using Heed.Data;
using Heed.Formulas;

namespace Heed.Revisions;

/// <summary>Which alternatives are on each agent's menu at each time, from a column of the covariates.</summary>
internal sealed class AgentMenus
{
    public const string Key = "available";

    private readonly CovariateTable table;
    private readonly Column column;
    private readonly bool[] isOpen;

    public AgentMenus(string name, Timeline timeline)
    {
        CovariateTable[] holders = [.. timeline.Covariates.Where(one => one.Values.Named(name) is not null)];
        table = holders switch
        {
            [{ ByAlternative: true } only] => only,
            [] => throw InputException.AtKey(
                Key,
                $"No table of covariates has a column {Words.Quote(name)}.",
                "Under [data] covariates, give a table with the columns alternative and that one, and with agent, time or both."
            ),
            [var only] => throw only.Table.Origin.Error(
                $"The column {Words.Quote(name)} says what is available, but the table has no column 'alternative'.",
                "Give one row for each alternative."
            ),
            _ => throw InputException.AtKey(
                Key,
                $"Both {holders[0].Table.Origin.Name} and {holders[1].Table.Origin.Name} have a column {Words.Quote(name)}.",
                "Rename or remove one of the two."
            ),
        };
        column = table.Values.Named(name)!;
        isOpen = [.. column.Rows.Select(column.Flag)];
        Time = new TimeVariables(new Scope(Key, []), timeline) { AlsoRead = table };
    }

    public string Name => column.Name;

    /// <summary>The table as something that the model reads, so that time is cut wherever a menu changes.</summary>
    public TimeVariables Time { get; }

    /// <summary>The default is on every menu.</summary>
    public bool IsOpen(int agent, int alternative, double time) =>
        alternative == 0 || isOpen[table.RowAt(agent, alternative, time)];

    /// <summary>Where the row stands that decides it.</summary>
    public string SourceOf(int agent, int alternative, double time) =>
        $"line {Words.Exact(column.Origin.LineOf(table.RowAt(agent, alternative, time)))} of {column.Origin.Name}";

    /// <summary>Refuses data that would leave an agent with no default to fall back on.</summary>
    public void RefuseWithoutDefault(ForbiddenMoves forbidden, Labels alternatives)
    {
        foreach (int row in column.Rows.Where(row => !isOpen[row] && table.AlternativeAt(row) == 0))
            throw column.Error(
                row,
                $"takes the default {Words.Quote(alternatives[0])} off a menu, but the default is always available.",
                "Remove the row, or list first an alternative that everyone always has."
            );
        if (alternatives.Where((_, from) => forbidden.Forbids(from, 0)).Any())
            throw InputException.AtKey(
                ForbiddenMoves.Key,
                "Where menus differ, an agent whose choice is no longer available must be able to take the default.",
                $"Remove the moves to the default, or {Key}."
            );
    }
}
