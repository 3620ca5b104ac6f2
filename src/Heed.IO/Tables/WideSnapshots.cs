using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>Snapshots with one row an agent and one column a wave.</summary>
/// <param name="listed">The user's time for each header; empty to find the waves by their headers.</param>
/// <param name="format">How numbers in the headers stand for dates, if they do.</param>
/// <param name="covariates">The names that formulas read.</param>
/// <param name="reading">The file.</param>
internal sealed class WideSnapshots(
    IReadOnlyDictionary<string, Moment> listed,
    TimeFormat? format,
    IReadOnlyCollection<string> covariates,
    Reading reading
)
{
    /// <summary>Once a table is read: the headers of all waves but the first, which are what the model explains.</summary>
    public string[] LaterWaves { get; private set; } = [];

    public Table ToLong(Table table)
    {
        if (listed.Count == 0 && (table.Find("time") is not null || table.Find("choice") is not null))
            return table;
        if (table.Find("agent", "id") is not { } agent)
            return table;
        Column[] others = [.. table.Columns.Where(column => !ReferenceEquals(column, agent) && !column.IsOrdinary)];
        Wave[] waves = listed.Count > 0 ? Listed(table) : WaveHeaders.Find(table, others, covariates, reading);
        if (waves.Length == 0)
            return others.Length < 2
                ? table
                : throw table.Origin.Error(
                    "There are no columns 'time' and 'choice', and no series of headers that end in a time.",
                    "Name them under [columns], as in time = \"my_header\". Or is each wave a column? "
                        + WaveHeaders.Remedy(others)
                );
        Column times = TimesOf(table, waves);
        if (listed.Count == 0 && !table.Origin.Declared.TimesAreSettled)
            WaveHeaders.RefuseRestart(table, waves);
        reading.Note(
            "wide_snapshots",
            $"the columns {Words.List(waves.Select(wave => Words.Quote(wave.Column.Name)), most: 6)} are read as "
                + $"the choices at the times {Words.List(Labels.In(times), most: 6)}."
        );

        (int Row, int Wave)[] cells =
        [
            .. from row in Enumerable.Range(0, table.RowCount) from wave in Enumerable.Range(0, waves.Length) select (row, wave),
        ];
        int[] rows = [.. cells.Select(cell => cell.Row)];
        return table.Reshaped(
            rows,
            [
                times.Take([.. cells.Select(cell => cell.Wave)]),
                .. new[] { agent.Name, "agent" }
                    .Distinct(StringComparer.OrdinalIgnoreCase)
                    .Select(name => agent.Take(rows) with { Name = name }),
                new Column(
                    table.HeaderOf("choice"),
                    table.Origin,
                    [.. cells.Select(cell => waves[cell.Wave].Column.Text(cell.Row))],
                    null
                ),
            ]
        );
    }

    private Wave[] Listed(Table table) =>
        [
            .. listed.Select(wave => new Wave(
                table.Named(wave.Key)
                    ?? throw InputException.AtKey(
                        "data.waves",
                        $"{table.Origin.Name} has no column {Words.Quote(wave.Key)}.",
                        Words.Choose(wave.Key, table.ColumnNames)
                    ),
                "",
                wave.Value.ToString()
            )),
        ];

    // A bad time is reported here, where it is still known to be a header.
    private Column TimesOf(Table table, Wave[] waves)
    {
        Origin header = table.Origin with { Lines = [.. waves.Select(_ => table.Origin.HeaderLine ?? 1)] };
        Column times = Spellings.SettleDates(
            new Column("time", header, [.. waves.Select(wave => wave.Time)], null),
            reading.Options.DateOrder
        );
        times = format?.Rewrite(times) ?? times;
        try
        {
            double[] values = Moment.ReadAll(times).Values;
            LaterWaves = [.. waves.Where((_, at) => values[at] > values.Min()).Select(wave => wave.Column.Name)];
            return times;
        }
        catch (InputException error) when (listed.Count == 0)
        {
            string headers = Words.List(waves.Select(wave => Words.Quote(wave.Column.Name)), most: 4);
            throw table.Origin.Error($"{error.Problem} The times are those of the headers {headers}.", error.Remedy);
        }
    }
}
