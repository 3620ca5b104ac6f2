using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Expansion;

/// <summary>The markets or the firms: who they are, when each enters, and which row of their table holds at a time.</summary>
internal sealed class Roster
{
    private static readonly string[] LimitRoles = [Presence.EntersRole, Presence.ExitsRole];

    private readonly string role;
    private readonly string[] limits;
    private readonly double[][] dates;
    private readonly int[][] rows;

    /// <summary>
    /// Reads a table. A row without a date holds from the beginning of time. A column that a formula has read is a covariate,
    /// whatever its header.
    /// </summary>
    public Roster(Table table, string role, Window window, bool changesOverTime, string[] read, ICollection<Diagnostic> warnings)
    {
        (Table, this.role) = (table, role);
        Column label = table.Require(role);
        Column? date = table.Find("date");
        Names = Labels.Sorted(Labels.In(label));
        var byMember = Names.Select(_ => new SortedList<double, int>()).ToArray();
        for (int row = 0; row < table.RowCount; row++)
        {
            bool undated = date is null || (!changesOverTime && date.IsLeftOpen(row));
            double from = undated ? double.NegativeInfinity : ReadDate(date!, row, window);
            SortedList<double, int> own = byMember[Names.IndexOf(label.Label(row))];
            if (changesOverTime ? own.TryGetValue(from, out int twin) : (twin = own.Values.FirstOrDefault(-1)) >= 0)
            {
                throw label.Error(
                    row,
                    $"is also on line {table.Origin.LineOf(twin)}{(changesOverTime && !undated ? ", with the same date" : "")}.",
                    changesOverTime && undated ? "Keep one row, or add a column 'date' from which each holds." : "Keep one row."
                );
            }
            own.Add(from, row);
        }
        dates = [.. byMember.Select(own => own.Keys.ToArray())];
        rows = [.. byMember.Select(own => own.Values.ToArray())];
        Members = new Population(Names, table, [.. rows.Select(own => own[0])], Roles.OfMarkets with { Agent = role });
        bool IsTaken(string name) => name == date?.Name || read.Contains(name, StringComparer.OrdinalIgnoreCase);
        limits = [.. LimitRoles.Where(limit => Presence.ColumnOf(table, limit) is { } column && !IsTaken(column.Name))];
        Array.ForEach(limits, limit => RefuseSecondValue(table.Require(limit)));
        Presence = Presence.Read(Members, new TimeScale(window.AreDates), IsTaken, warnings);
    }

    /// <summary>The members, each with its first row.</summary>
    public Population Members { get; }

    /// <summary>The columns enters and exits. An absent member's stores count for no one else.</summary>
    public Presence Presence { get; }

    public Table Table { get; }

    public Labels Names { get; }

    public int Count => Names.Count;

    /// <summary>Reads a time, which must be of the window's kind.</summary>
    public static double ReadDate(Column column, int row, Window window) =>
        Moment.Read(column, row) is var moment && moment.IsDate == window.AreDates
            ? moment.Value
            : throw column.Error(
                row,
                $"is not a {(window.AreDates ? "date" : "number")}, as the times of the openings are.",
                window.AreDates ? "Write a full date, as in 2020-01-01." : "Use only numbers or only dates."
            );

    /// <summary>The dates from which a member's rows hold, in order.</summary>
    public IReadOnlyList<double> DatesOf(int member) => dates[member];

    /// <summary>When a member has entered, and has a row.</summary>
    public double Entry(int member) => Math.Max(dates[member][0], Presence.Enters[member]);

    /// <summary>The times at which a member enters, exits or gets a new row.</summary>
    public IEnumerable<double> ChangesOf(int member) => dates[member].Concat(LimitsOf(member)).Where(double.IsFinite);

    public IEnumerable<double> LimitsOf(int member) =>
        new[] { Presence.Enters[member], Presence.Exits[member] }.Where(double.IsFinite);

    public int FirstRow(int member) => rows[member][0];

    /// <summary>The row that holds at a time, or -1 before the member enters.</summary>
    public int RowAt(int member, double time)
    {
        int found = Array.BinarySearch(dates[member], time);
        int position = found >= 0 ? found : ~found - 1;
        return position < 0 ? -1 : rows[member][position];
    }

    public int Read(Column column, int row) =>
        Names.Read(column, row, $"is not among the {role}s of {Table.Origin.Name}.", $"Correct it, or add the {role} there.");

    /// <summary>The table with each role's column under the role's own name, and numbers that read the same anywhere.</summary>
    public Table Portable(params string[] otherRoles)
    {
        Table table = new Table().Declaring(Table.Origin.Declared);
        foreach (Column column in Table.Columns)
            table = Copy(table, column.Name, column);
        foreach (string name in otherRoles.Prepend(role).Concat(limits))
            table = Table.Find(name) is { } column ? Copy(table, name, column) : table;
        return table;
    }

    private void RefuseSecondValue(Column limit)
    {
        string Value(int row) => limit.IsMissing(row) ? "" : limit.Text(row);
        foreach (int[] own in rows)
        {
            foreach (int row in own.Where(row => Value(row) != Value(own[0])))
                throw limit.Error(
                    row,
                    $"differs from line {Table.Origin.LineOf(own[0])}, which is of the same {role}.",
                    $"Write the same time on all rows of a {role}, or {limit.AsOrdinary}."
                );
        }
    }

    private Table Copy(Table table, string name, Column column)
    {
        if (column.Caveat is not null || column.Codes is not null)
            return table.With(column with { Name = name });
        IEnumerable<int> all = Enumerable.Range(0, column.Length);
        bool isNumeric =
            column != Table.Find(role)
            && (column.Values is not null || !column.Numerals.IsPlain)
            && all.All(row => column.IsMissing(row) || column.TryNumber(row, out _));
        return isNumeric
            ? table.With(name, all.Select(row => column.IsMissing(row) ? double.NaN : column.Number(row)))
            : table.With(name, all.Select(column.Text));
    }
}
