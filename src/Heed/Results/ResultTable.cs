using Heed.Data;

namespace Heed.Results;

/// <summary>A table of results. It goes whole into JSON and CSV, and its first rows are shown to people.</summary>
/// <param name="Name">Its key in JSON and its file's name, in snake_case.</param>
/// <param name="Heading">Its heading for people.</param>
/// <param name="Table">The rows, the most telling first. Labels are text columns, and come before the numbers.</param>
internal sealed record ResultTable(string Name, string Heading, Table Table)
{
    /// <summary>How many rows a summary shows; 0 for a table that is only for programs and charts.</summary>
    public int Shown { get; init; } = 20;

    /// <summary>
    /// The columns that people see, in order. Programs get all, with mc_error as an older name of simulation_error.
    /// </summary>
    public IReadOnlyList<string> ShownColumns
    {
        get => field ?? [.. Table.ColumnNames.Where(name => name != "mc_error" || Table.Named("simulation_error") is null)];
        init;
    }

    public static IReadOnlyDictionary<string, Table> ByName(IEnumerable<ResultTable> parts) =>
        new OrderedDictionary<string, Table>(parts.Select(part => KeyValuePair.Create(part.Name, part.Table)));
}
