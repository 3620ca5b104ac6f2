using CsCheck;
using Heed.Data;
using Heed.Estimation;

namespace Heed.Tests.Properties;

/// <summary>A table as rows of texts and numbers, which are easy to rename, shuffle and copy.</summary>
internal sealed record Sheet(string Name, string[] Columns, object[][] Rows)
{
    public static Sheet Of(string name, string header, IEnumerable<object[]> rows) => new(name, header.Split(','), [.. rows]);

    public Table ToTable() =>
        Columns
            .Index()
            .Aggregate(new Table(), (table, column) =>
                Rows[0][column.Index] is string
                    ? table.With(column.Item, Rows.Select(row => (string)row[column.Index]))
                    : table.With(column.Item, Rows.Select(row => (double)row[column.Index]))
            );

    public Sheet Renamed(string[] columns, Func<string, string> rename) =>
        this with
        {
            Rows =
            [
                .. Rows.Select(row =>
                    row.Zip(Columns, (cell, column) => columns.Contains(column) ? rename((string)cell) : cell).ToArray()
                ),
            ],
        };

    public override string ToString() =>
        string.Join('\n', [Name, string.Join(',', Columns), .. Rows.Select(row => string.Join(',', row))]);
}

/// <summary>Small random data, the model that reads them, and random parameters.</summary>
internal sealed record World(Sheet[] Sheets, Func<World, Problem> Model)
{
    private const int Cases = 40;

    private static readonly string[] Units = ["agent", "peer", "village", "market", "neighbor", "consumer", "occasion"];

    /// <summary>Tenths from -1.5 to 1.5: rows often coincide, so the code that pools equal rows is used.</summary>
    public static Gen<double> Number { get; } = Gen.Int[-15, 15].Select(tenths => tenths / 10.0);

    private double[] Values { get; init; } = [];

    // Sorting by these makes a random permutation of any length up to theirs.
    private int[] Keys { get; init; } = [];

    /// <summary>The table of this name; null if it has no rows.</summary>
    public Table? this[string name] => Sheets.SingleOrDefault(sheet => sheet.Name == name && sheet.Rows.Length > 0)?.ToTable();

    /// <summary>
    /// Checks the same cases on every run. CsCheck seeds only the first iteration, so each case is a sample of its own. To shrink
    /// a failure, pass the seed that it prints, with more iterations.
    /// </summary>
    public static void ForAll(Gen<World> worlds, Action<World> assert, int cases = Cases)
    {
        Gen<World> complete =
            from world in worlds
            from values in Number.Array[16]
            from keys in Gen.Int[0, 1_000_000].Array[128]
            select world with { Values = values, Keys = keys };
        var seeds = new PCG(1, 1);
        for (int index = 0; index < cases; index++)
            complete.Sample(assert, seed: new PCG(1, seeds.Next64()).ToString(), iter: 1, threads: 1, print: world => $"{world}");
    }

    public Problem Bind() => Model(this);

    public Dictionary<string, double> Parameters(Problem problem) => problem.ParameterNames.Zip(Values).ToDictionary();

    public Evaluation Evaluate()
    {
        Problem problem = Bind();
        return problem.Evaluate(Parameters(problem), new RunOptions { Threads = 1 });
    }

    /// <summary>With new names that sort in another order.</summary>
    public World Relabelled()
    {
        string[] columns = [.. Units, "firm"];
        IEnumerable<string> names =
            from sheet in Sheets
            from row in sheet.Rows
            from cell in row.Zip(sheet.Columns)
            where columns.Contains(cell.Second)
            select (string)cell.First;
        var renamed = Permuted(names.Distinct()).Index().ToDictionary(name => name.Item, name => $"n{name.Index}");
        return this with { Sheets = [.. Sheets.Select(sheet => sheet.Renamed(columns, name => renamed[name]))] };
    }

    public World Shuffled() => this with { Sheets = [.. Sheets.Select(sheet => sheet with { Rows = Permuted(sheet.Rows) })] };

    /// <summary>With a copy of every unit that no link ties to the originals. The firms serve both.</summary>
    public World Doubled() =>
        this with
        {
            Sheets =
            [
                .. Sheets.Select(sheet =>
                    sheet.Columns.Intersect(Units).Any()
                        ? sheet with { Rows = [.. sheet.Rows, .. sheet.Renamed(Units, name => $"{name}_copy").Rows] }
                        : sheet
                ),
            ],
        };

    public override string ToString() => $"{string.Join("\n\n", Sheets.AsEnumerable())}\n\nvalues: {string.Join(' ', Values)}";

    private T[] Permuted<T>(IEnumerable<T> items) =>
        [.. items.Index().OrderBy(item => Keys[item.Index]).Select(item => item.Item)];
}
