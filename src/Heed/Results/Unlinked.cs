using Heed.Data;

namespace Heed.Results;

/// <summary>The agents or markets that no link of an estimated network touches.</summary>
internal static class Unlinked
{
    public const string TableName = "unlinked";

    /// <summary>The table, from all the names and from links whose first two columns are their ends.</summary>
    public static ResultTable Of(IEnumerable<string> names, Table links)
    {
        IEnumerable<string> linked = links.ColumnNames.Take(2).SelectMany(links.Text);
        return new ResultTable(TableName, "Without links", new Table().With(links.Columns[0].Name, names.Except(linked)))
        {
            Shown = 0,
        };
    }
}
