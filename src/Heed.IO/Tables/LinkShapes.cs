using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>Turns a list with the columns from and to, or a labelled adjacency matrix, into the list that models read.</summary>
/// <param name="own">The role of the one who is influenced, such as "agent".</param>
/// <param name="other">The role of the one who influences, such as "peer".</param>
/// <param name="fromInfluences">Whether influence runs from "from" to "to", and from a row to a column; null if unknown.</param>
/// <param name="reading">The file.</param>
internal sealed class LinkShapes(string own, string other, bool? fromInfluences, Reading reading)
{
    public const string FromInfluences = "from_influences_to",
        ToInfluences = "to_influences_from";

    private static readonly (string From, string To)[] Ends = [("from", "to"), ("source", "target"), ("sender", "receiver")];

    /// <summary>The column that [network] weight names. A matrix gives its entries that name.</summary>
    public string? Weight { get; init; }

    /// <summary>All the columns that [network] names.</summary>
    public IReadOnlyList<string> Named { get; init; } = [];

    public Table ToList(Table table)
    {
        if (table.Find(other) is not null || table.Columns.Count < 2)
            return table;
        foreach ((string fromName, string toName) in Ends)
        {
            if (table.Named(fromName) is not { } from || table.Named(toName) is not { } to)
                continue;
            string question = $"The columns {Words.Quote(from.Name)} and {Words.Quote(to.Name)} do not say who influences whom.";
            return Oriented(table, from, to, question, "");
        }
        return FromMatrix(table) ?? table;
    }

    private Table Oriented(Table table, Column from, Column to, string question, string hint)
    {
        bool forward = fromInfluences
            ?? (
                IsMutual(table, from, to)
                    ? true
                    : throw table.Origin.Error(
                        question,
                        $"Set [data] direction = \"{FromInfluences}\", or \"{ToInfluences}\" "
                            + $"as when people name their friends.{hint}"
                    )
            );
        IEnumerable<Column> rest = table.Columns.Where(column => !ReferenceEquals(column, from) && !ReferenceEquals(column, to));
        return table.Reshaped(
            Enumerable.Range(0, table.RowCount),
            [(forward ? to : from) with { Name = own }, (forward ? from : to) with { Name = other }, .. rest]
        );
    }

    // Where every link has its reverse, both directions give the same network.
    private bool IsMutual(Table table, Column from, Column to)
    {
        // A list of all pairs has every reverse, but not every reverse is a link.
        Declarations declared = table.Origin.Declared;
        table = table.Declaring(declared with { OrdinaryColumns = [.. declared.OrdinaryColumns, .. Named] });
        table = LinkValues.Links(table, (table.Named(from.Name)!, table.Named(to.Name)!), [], Pairs.Candidates);
        (from, to) = (table.Named(from.Name)!, table.Named(to.Name)!);
        Column[] traits = [.. Named.Select(table.Named).Append(table.Find("channel", "linked")).OfType<Column>()];
        HashSet<(string From, string To, string Kind)> links =
        [
            .. from.Rows.Select(row =>
                (from.Text(row), to.Text(row), string.Join('\n', traits.Select(trait => trait.Text(row))))
            ),
        ];
        return links.All(link => links.Contains((link.To, link.From, link.Kind)));
    }

    private Table? FromMatrix(Table table)
    {
        if (table.Columns.Count > 2 && table.Columns.All(column => Labels.AsNumber(column.Name) is 0 or 1))
            throw table.Origin.Error("The matrix has no labels.", $"Name the {own}s in a first row and a first column.");
        if (table.RowCount > 2 * table.Columns.Count)
            return null;
        HashSet<string> headers = new(table.ColumnNames, StringComparer.OrdinalIgnoreCase);
        int Matches(Column column) => Cells(column).Distinct().Count(headers.Contains);
        bool endsInLabels = Matches(table.Columns[0]) <= 2 && Matches(table.Columns[^1]) > 2;
        Column rowLabels = table.Columns[endsInLabels ? ^1 : 0];
        ILookup<string, string> labels = Cells(rowLabels).ToLookup(label => label, StringComparer.OrdinalIgnoreCase);
        // Headers match in any letter case, and R puts an X before one that begins with a digit.
        string LabelOf(string header) =>
            labels[header].Contains(header)
                ? header
                : labels[header].FirstOrDefault() ?? (header is ['X', >= '0' and <= '9', ..] ? header[1..] : header);
        bool IsRemark(Column column) =>
            !labels.Contains(LabelOf(column.Name))
            && !Enumerable.Range(0, column.Length).Any(row => column.TryNumber(row, out _));
        Column[] columns =
        [
            .. table.Columns.Where(column => !ReferenceEquals(column, rowLabels) && column.Name != "" && !IsRemark(column)),
        ];
        string[] names = [.. columns.Select(column => LabelOf(column.Name))];
        bool looksSquare = rowLabels.Name == "" && names.Length == table.RowCount && names.Length > 2;
        if (2 * names.Count(labels.Contains) <= names.Length && !looksSquare)
            return null;
        CheckLabels(rowLabels, names);
        return ListEntries(table, rowLabels, columns, names);
    }

    private Table ListEntries(Table table, Column rowLabels, Column[] columns, string[] names)
    {
        (List<int> rows, List<int> indices, List<double> weights) = ([], [], []);
        (bool hasZeros, (Column Column, int Row)? firstNull, int declared) = (false, null, 0);
        for (int row = 0; row < table.RowCount; row++)
        {
            reading.Cancellation.ThrowIfCancellationRequested();
            for (int index = 0; index < columns.Length; index++)
            {
                (Column column, bool isDiagonal) = (columns[index], names[index] == rowLabels.Text(row));
                if (column.Text(row) == "" || (isDiagonal && (column.IsMissing(row) || column.Text(row) == "-")))
                {
                    firstNull ??= !isDiagonal && column.Texts?[row] is null ? (column, row) : null;
                }
                else if (LinkValues.Weight(column, row) is > 0 and var weight)
                {
                    rows.Add(row);
                    indices.Add(index);
                    weights.Add(isDiagonal ? 1 : weight);
                }
                else
                {
                    hasZeros |= !isDiagonal;
                    declared += column.YesOrNo(row) == false ? 0 : 1;
                }
            }
        }
        // Stata and Parquet tell a missing value from 0, so beside zeros it is not the way to write "no link".
        if (hasZeros && firstNull is var (gapped, gap))
            throw gapped.Origin.Error(
                gap,
                $"Column {Words.Quote(gapped.Name)} has no value, which leaves a link unknown.",
                "Write 1 for a link and 0 for none."
            );
        LinkCodes.Check(weights, entry => (columns[indices[entry]], rows[entry]), reading.Notes);
        if (declared > 0)
            reading.Note("declared_no_link", $"[data] no_link leaves out {Words.Count(declared, "pair")} of the matrix.");
        if (Weight is null && weights.Exists(weight => weight != 1))
            reading.Note(
                "link_weights_ignored",
                "the weights in the matrix are ignored; every entry but 0 is a link, and all count the same. "
                    + "Set [network] weight = \"weight\" to use them."
            );
        Table list = table.Reshaped(
            rows,
            [
                rowLabels.Take(rows) with { Name = "from" },
                new Column("to", table.Origin, [.. indices.Select(index => names[index])], null),
            ]
        );
        list = Weight is null ? list : list.With(Weight, weights);
        return Oriented(
            list,
            list.Columns[0],
            list.Columns[1],
            "The matrix does not say whether a row influences a column or the reverse.",
            " A row is 'from', and a column is 'to'."
        );
    }

    private static IEnumerable<string> Cells(Column column) => Enumerable.Range(0, column.Length).Select(column.Text);

    private static void CheckLabels(Column rowLabels, string[] names)
    {
        const string Remedy = "Give a matrix the same labels, each once, in its first row and its first column.";
        HashSet<string> waiting = [];
        if (Array.Find(names, name => !waiting.Add(name)) is { } repeated)
            throw rowLabels.Origin.Error($"Two columns are called {Words.Quote(repeated)}.", Remedy);
        for (int row = 0; row < rowLabels.Length; row++)
        {
            if (rowLabels.Text(row) is var label && !waiting.Remove(label))
                throw rowLabels.Origin.Error(row, $"The row {Words.Quote(label)} has no column of its own.", Remedy);
        }
        if (waiting.Count > 0)
            throw rowLabels.Origin.Error($"The column {Words.Quote(Array.Find(names, waiting.Contains)!)} has no row.", Remedy);
    }
}
