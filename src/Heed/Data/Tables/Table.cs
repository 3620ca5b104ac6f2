namespace Heed.Data;

/// <summary>An immutable table of named columns. Errors count the rows of a table built in memory from 1.</summary>
/// <example><c>new Table().With("time", [0.4, 1.7]).With("agent", ["ann", "bo"])</c></example>
public sealed class Table
{
    private readonly IReadOnlyDictionary<string, string> headerOfRole;

    /// <summary>A table without columns; add them with <c>With</c>.</summary>
    public Table()
        : this(new Origin(null), []) { }

    internal Table(Origin origin, IEnumerable<Column> columns, IReadOnlyDictionary<string, string>? headerOfRole = null)
    {
        Origin = origin;
        Columns = [.. columns.Select(column => column with { Origin = origin })];
        this.headerOfRole = headerOfRole ?? new Dictionary<string, string>();
    }

    /// <summary>The number of rows.</summary>
    public int RowCount => Columns.Count == 0 ? 0 : Columns[0].Length;

    /// <summary>The names of the columns, in order.</summary>
    public IReadOnlyList<string> ColumnNames => [.. Columns.Select(column => column.Name)];

    internal Origin Origin { get; }

    internal IReadOnlyList<Column> Columns { get; }

    /// <summary>This table with a column of numbers added, or replaced. NaN is a missing value.</summary>
    public Table With(string name, IEnumerable<double> values) => With(new Column(name, Origin, null, [.. values]));

    /// <summary>This table with a column of whole numbers added, or replaced.</summary>
    public Table With(string name, IEnumerable<int> values) => With(name, values.Select(value => (double)value));

    /// <summary>This table with a column of text added, or replaced. Null is a missing value.</summary>
    public Table With(string name, IEnumerable<string?> values) => With(new Column(name, Origin, [.. values], null));

    /// <summary>This table with a column of dates added, or replaced.</summary>
    public Table With(string name, IEnumerable<DateTime> values) => With(name, values.Select(date => ((Moment)date).ToString()));

    /// <summary>A column as numbers, with NaN for missing values.</summary>
    public double[] Numbers(string name)
    {
        Column column = Require(name);
        return [.. Enumerable.Range(0, RowCount).Select(row => column.IsMissing(row) ? double.NaN : column.Number(row))];
    }

    /// <summary>A column as text.</summary>
    public string[] Text(string name) => [.. Enumerable.Range(0, RowCount).Select(Require(name).Text)];

    /// <summary>Gives a table built in memory a name for error messages. A file keeps its own.</summary>
    internal Table Called(string role) =>
        Origin.Name is null ? new Table(Origin with { Name = role }, Columns, headerOfRole) : this;

    /// <summary>This table, looking for each role (such as "agent") under the user's header first.</summary>
    internal Table WithHeaders(IReadOnlyDictionary<string, string> headers) => new(Origin, Columns, headers);

    /// <summary>This table, with what the model file says of its columns and cells.</summary>
    internal Table Declaring(Declarations declared) => new(Origin with { Declared = declared }, Columns, headerOfRole);

    /// <summary>The user's header for a role, or else the role's own name.</summary>
    internal string HeaderOf(string role) => headerOfRole.GetValueOrDefault(role, role);

    /// <summary>These rows, in this order, each with its line.</summary>
    internal Table Take(IReadOnlyList<int> rows) => Reshaped(rows, Columns.Select(column => column.Take(rows)));

    /// <summary>Other columns, whose rows stem from these rows and keep their lines.</summary>
    internal Table Reshaped(IEnumerable<int> rows, IEnumerable<Column> columns) =>
        new(Origin with { Lines = [.. rows.Select(Origin.LineOf)] }, columns, headerOfRole);

    /// <summary>The column that plays the first of the roles found.</summary>
    internal Column? Find(params ReadOnlySpan<string> roles)
    {
        foreach (string role in roles)
        {
            if (headerOfRole.TryGetValue(role, out string? header) && Named(header) is { } renamed)
                return renamed;
        }
        foreach (string role in roles)
        {
            if (Named(role) is { } column)
                return column;
        }
        return null;
    }

    internal Column Require(params ReadOnlySpan<string> roles)
    {
        if (Find(roles) is { } column)
            return column;
        string role = roles[0],
            header = HeaderOf(role);
        string rowNames = roles[^1] == "id" && Columns is [{ Name: "" }, ..] ? " For the row names, write id = \"\"." : "";
        throw Origin.Error(
            $"There is no column {Words.Quote(header)}; the columns are {Words.List(ColumnNames.Select(Words.Quote))}.",
            $"{Words.Suggest(header, ColumnNames)}Rename the column, or give its header under [columns], as in {role} = "
                + "\"my_header\"."
                + rowNames
        );
    }

    /// <summary>The column with this header: as written if there is one, else in any letter case.</summary>
    internal Column? Named(string header)
    {
        Column[] matches = [.. Columns.Where(column => column.Name == header)];
        if (matches.Length == 0)
            matches = [.. Columns.Where(column => column.Name.Equals(header, StringComparison.OrdinalIgnoreCase))];
        return matches.Length <= 1
            ? matches.FirstOrDefault()
            : throw Origin.Error($"{matches.Length} columns are called {Words.Quote(header)}.", "Rename or remove all but one.");
    }

    /// <summary>This table with a column added, or replaced.</summary>
    internal Table With(Column added)
    {
        if (Columns.Count > 0 && added.Length != RowCount)
        {
            throw Origin.Error(
                $"Column {Words.Quote(added.Name)} has {Words.Count(added.Length, "value")}, but the table has "
                    + $"{Words.Count(RowCount, "row")}.",
                "Give every column one value a row."
            );
        }
        bool replaces = Columns.Any(column => column.Name == added.Name);
        return new Table(
            Origin,
            replaces ? Columns.Select(old => old.Name == added.Name ? added : old) : [.. Columns, added],
            headerOfRole
        );
    }
}
