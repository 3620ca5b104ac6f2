using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>Snapshots with one row an agent and one column a wave. A header ends in its time, as in wave_2.</summary>
internal static class WideSnapshots
{
    public static Table ToLong(Table table, Reading reading)
    {
        if (table.Find("time") is not null || table.Find("choice") is not null || table.Find("agent", "id") is not { } agent)
            return table;
        Wave[][] series =
        [
            .. table
                .Columns.Where(column => !ReferenceEquals(column, agent))
                .Select(AsWave)
                .OfType<Wave>()
                .GroupBy(wave => wave.Stem, StringComparer.OrdinalIgnoreCase)
                .Select(group => group.ToArray())
                .Where(group => group.Length > 1),
        ];
        if (series.Length == 0)
            return table;
        string choice = table.HeaderOf("choice");
        Wave[] waves = Array.Find(series, group => group[0].Stem.Equals(choice, StringComparison.OrdinalIgnoreCase))
            ?? (series.Length == 1 && choice == "choice" ? series[0] : null)
            ?? throw table.Origin.Error(
                $"The choices could be in the columns that begin with "
                    + $"{Words.List(series.Select(group => Words.Quote(group[0].Stem)), "or")}.",
                $"Say which under [columns], as in choice = \"{series[0][0].Stem}\"."
            );
        Column times = Spellings.SettleDates(
            new Column(
                "time",
                table.Origin with
                {
                    Lines = [.. waves.Select(_ => table.Origin.HeaderLine ?? 1)],
                },
                [.. waves.Select(wave => wave.Time)],
                null
            ),
            reading.Options.DateOrder
        );
        // A bad time is reported here, where it is still known to be a header.
        Moment.ReadAll(times);
        reading.Note(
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
                new Column(choice, table.Origin, [.. cells.Select(cell => waves[cell.Wave].Column.Text(cell.Row))], null),
            ]
        );
    }

    private static Wave? AsWave(Column column)
    {
        string name = column.Name;
        for (int start = 0; start < Math.Min(name.Length, 200); start++)
        {
            if (start > 0 && !(char.IsAsciiDigit(name[start]) && !char.IsAsciiDigit(name[start - 1])))
                continue;
            string time = name[start..];
            if (Labels.AsNumber(time) is not null || DateText.Parse(time) is not null || DateText.HasYearLast(time))
                return new Wave(column, name[..start].TrimEnd('_', '.', ' ', '-'), time);
        }
        return null;
    }

    private sealed record Wave(Column Column, string Stem, string Time);
}
