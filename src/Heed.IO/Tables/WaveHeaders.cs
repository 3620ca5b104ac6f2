using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>The column of one wave, with its time as text.</summary>
internal sealed record Wave(Column Column, string Stem, string Time);

/// <summary>Finds the waves of wide snapshots by their headers, and refuses where that could lose or misplace one.</summary>
internal static class WaveHeaders
{
    private static readonly HashSet<string> TimeWords =
    [
        .. (
            "base baseline bl pre post final first second third last start end endline midline mid follow up followup fu "
            + "before after initial pretest posttest wave round time period visit year yr quarter month week day w t q m y h r "
            + "spring summer autumn fall winter jan feb mar apr may jun jul aug sep sept oct nov dec january february march "
            + "april june july august september october november december"
        ).Split(' '),
    ];

    /// <summary>The remedy for any doubt.</summary>
    public static string Remedy(IEnumerable<Column> columns) =>
        "Give each wave a number or a date, as in [data] waves = { "
        + string.Join(", ", columns.Take(2).Select(column => $"\"{column.Name}\" = TIME"))
        + ", ... }; other columns are then no waves.";

    /// <summary>The waves among these columns; empty where no two headers form a series.</summary>
    public static Wave[] Find(Table table, Column[] columns, IReadOnlyCollection<string> covariates, Reading reading)
    {
        Wave[][] series =
        [
            .. columns
                .Select(AsWave)
                .OfType<Wave>()
                .GroupBy(wave => wave.Stem, StringComparer.OrdinalIgnoreCase)
                .Select(group => group.ToArray())
                .Where(group => group.Length > 1),
        ];
        if (series.Length == 0)
            return [];
        string choice = table.HeaderOf("choice");
        bool isOneSubject = series.All(group => SubjectOf(group[0].Stem) == SubjectOf(series[0][0].Stem));
        Wave[] waves = Array.Find(series, group => group[0].Stem.Equals(choice, StringComparison.OrdinalIgnoreCase))
            ?? (series.Length == 1 && choice == "choice" ? series[0] : null)
            ?? throw table.Origin.Error(
                $"The choices could be in the columns that begin with "
                    + $"{Words.List(series.Select(group => Words.Quote(group[0].Stem)), "or")}.",
                isOneSubject
                    ? Remedy(series.SelectMany(group => group).Select(wave => wave.Column))
                    : $"Say which under [columns], as in choice = \"{series[0][0].Stem}\"."
            );
        foreach (Column other in columns.Except(waves.Select(wave => wave.Column)))
        {
            bool isAccountedFor =
                covariates.Contains(other.Name, StringComparer.OrdinalIgnoreCase)
                || series.Any(group => group.Any(wave => wave.Column == other));
            CheckLeftOut(other, waves, isAccountedFor, reading);
        }
        return waves;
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

    // What a header says apart from the time: "smoke" for smoke_base and for smoke2019q3.
    private static string SubjectOf(string header) =>
        string.Concat(HeaderWords.Of(header).Where(word => !HeaderWords.IsNumber(word) && !TimeWords.Contains(word)));

    private static void CheckLeftOut(Column other, Wave[] waves, bool isAccountedFor, Reading reading)
    {
        HashSet<string> choices = [.. waves.SelectMany(wave => wave.Column.Rows.Select(wave.Column.Text))];
        int[] filled = [.. other.Rows.Where(row => !other.IsMissing(row))];
        if (other.Name == "" || filled.Length == 0)
            return;
        (string subject, string own) = (SubjectOf(waves[0].Stem), SubjectOf(other.Name));
        bool holdsChoices = 2 * filled.Count(row => choices.Contains(other.Text(row))) > filled.Length,
            holdsWords = holdsChoices && !filled.Any(row => other.TryNumber(row, out _)),
            hasKindredHeader = own == "" || (subject.Length > 2 && own.StartsWith(subject, StringComparison.Ordinal));
        if (
            (own == subject && (own != "" || holdsChoices))
            || (!isAccountedFor && holdsChoices && (hasKindredHeader || (holdsWords && other.Name.Any(char.IsAsciiDigit))))
        )
            throw other.Origin.Error(
                $"Column {Words.Quote(other.Name)} looks like a wave beside "
                    + $"{Words.List(waves.Select(wave => Words.Quote(wave.Column.Name)), most: 3)}, but its time is unclear.",
                $"{Remedy(waves.Select(wave => wave.Column).Prepend(other))} If this one is none, {other.AsOrdinary}."
            );
        if (holdsWords && !isAccountedFor)
            reading.Note(
                "column_not_a_wave",
                $"column {Words.Quote(other.Name)} is not read as a wave; if it is one, list all under [data] waves."
            );
    }

    /// <summary>Months 11, 12, 1, years 98, 99, 10, or t-2, t-1, t0 are not in the order of their numbers.</summary>
    public static void RefuseRestart(Table table, Wave[] waves)
    {
        double[] times = [.. waves.Select(wave => Labels.AsNumber(wave.Time) ?? double.NaN)];
        double[] steps = [.. times.Zip(times[1..], (from, to) => to - from)];
        bool restarts =
            steps.Count(step => step < 0) == 1
            && times[0] < 100
            && (steps.Length == 1 ? times[0] - times[1] >= 50 : times[0] - times[^1] > steps.Max());
        bool mixesYears = times.Any(time => time < 100) && times.Any(time => time is >= 1900 and < 2100);
        int dashed = waves.Count(wave => wave.Column.Name.EndsWith($"-{wave.Time}", StringComparison.Ordinal));
        if (restarts || mixesYears || (dashed > 0 && dashed < waves.Length))
            throw table.Origin.Error(
                $"The numbers in {Words.List(waves.Select(wave => Words.Quote(wave.Column.Name)), most: 6)} "
                    + "may not be on one scale.",
                Remedy(waves.Select(wave => wave.Column))
            );
    }
}
