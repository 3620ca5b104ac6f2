using Heed.Data;
using Heed.Diagnostics;
using Heed.Formulas;
using Heed.IO.Tables;
using Heed.IO.Toml;
using Heed.Menu;

namespace Heed.IO.Studies;

/// <summary>Turns each file of a model file into the table that the model expects, by the settings in [data].</summary>
internal sealed class DataFiles
{
    // What the column of each role names.
    private static readonly Dictionary<string, string> KindOfRole = new()
    {
        ["agent"] = "agent",
        ["id"] = "agent",
        ["peer"] = "agent",
        ["market"] = "market",
        ["neighbor"] = "market",
        ["firm"] = "firm",
        ["occasion"] = "occasion",
        ["consumer"] = "consumer",
        ["product"] = "product",
    };

    private readonly Section root;
    private readonly Section data;
    private readonly IReadOnlyDictionary<string, string> headers;
    private readonly CancellationToken cancellation;
    private readonly Dictionary<string, Lazy<Table>> ofData = [];
    private readonly List<Diagnostic> notes = [];
    private readonly NameWatch names = new();
    private DataSettings settings;
    private string[]? products;
    private OrderedDictionary<string, Moment> waves = [];
    private string[] laterWaves = [];

    public DataFiles(Section root, IReadOnlyDictionary<string, string> headers, CancellationToken cancellation)
    {
        (this.root, data, this.headers, this.cancellation) = (root, root.Child("data"), headers, cancellation);
        settings = DataSettings.Read(root, key => ofData.GetValueOrDefault(key)?.Value);
    }

    public IEnumerable<Diagnostic> Notes => notes.Distinct().Concat(settings.Incomplete?.Notes ?? []);

    /// <summary>For a copy of the model file with other data. Files outside [data] are still read as the original says.</summary>
    public DataFiles ForCopy(Section copy, IReadOnlyDictionary<string, string> itsHeaders) =>
        new(copy, itsHeaders, cancellation) { settings = settings };

    /// <summary>Reads the keys that concern one file, and returns what reads the file.</summary>
    public Func<Table> Add(Section section, string key, string name, string path)
    {
        products = key == "choices" ? data.Texts("products") : products;
        waves = key == "snapshots" ? data.Child("waves").Map((times, header) => times.Moment(header)!.Value) : waves;
        string[] roles = RolesOf(section, key);
        var reading = new Reading(path, settings.Options with { Sheet = SheetOf(section, key) }, cancellation)
        {
            Key = key,
            Notes = notes,
        };
        var whole = new Lazy<Table>(() =>
            File.Exists(path)
                ? Read(
                    reading with
                    {
                        Expected = [.. roles.Select(role => headers.GetValueOrDefault(role, role)).Union(roles)],
                    },
                    roles
                )
                : throw section.Error(
                    key,
                    $"There is no file {path}.",
                    $"{TextFile.SuggestFile(path)}Paths are relative to the model file."
                )
        );
        if (section.Path == data.Path)
            ofData[name] = whole;
        return () => settings.Incomplete?.Filter(whole.Value, roles) ?? whole.Value;
    }

    /// <summary>A table in memory that takes the place of a file.</summary>
    public Table Adopt(Table table, string key) => table.Called(key).WithHeaders(headers).Declaring(settings.Declared);

    /// <summary>Call once the tables under [data] are read, for what only two tables together can show.</summary>
    public void CheckAcrossTables()
    {
        Dictionary<string, Table> read = ofData
            .Where(file => file.Value.IsValueCreated)
            .ToDictionary(file => file.Key, file => file.Value.Value);
        foreach ((string kind, string other) in new[] { ("agent", "peer"), ("market", "neighbor"), ("firm", "") })
        {
            if (read.GetValueOrDefault($"{kind}s") is not { } list || Identifier(list, kind) is not { } listed)
                continue;
            Column[] Mentions(string role) =>
                role == "" ? [] : [.. read.Values.Except([list]).Select(table => table.Find(role)).OfType<Column>()];
            ListedNames.Check(list, listed, Mentions(kind), Mentions(other), notes);
        }
        foreach ((string name, string key) in laterWaves.Length == 0 ? [] : FormulaNames.In(root))
        {
            if (read.GetValueOrDefault("agents")?.Named(name) is { } column && laterWaves.Contains(column.Name))
                throw Covariates.OutcomeError(key, column);
        }
        if (read.GetValueOrDefault("agents") is { } agents && read.GetValueOrDefault("snapshots") is { } snapshots)
            notes.AddRange(WaveCopies.Among(agents, FormulaNames.In(root).Select(use => use.Name), snapshots));
    }

    private static Column? Identifier(Table list, string kind) => kind == "agent" ? list.Find("agent", "id") : list.Find(kind);

    private static string? SheetOf(Section section, string key) =>
        section.Entries.Any(entry => entry is { Key: "sheet", Value: Section })
            ? section.Child("sheet").Text(key)
            : section.Text("sheet");

    private string[] RolesOf(Section section, string key) =>
        key switch
        {
            "events" or "snapshots" => ["time", "agent", "choice"],
            "agents" => ["agent", "id"],
            "observations" => ["agent"],
            "covariates" when root.Text("model") == "expansion" => ["date", "time", "market", "firm"],
            "covariates" => ["time", "agent", "id", "alternative"],
            "neighbors" => ["market", "neighbor"],
            "edges" when section.Path != data.Path && root.Text("model") == "expansion" => ["market", "neighbor"],
            "edges" or "candidates" or "known" => ["agent", "peer"],
            "choices" => ["occasion", "consumer", "product", "chosen", "choice"],
            "occasions" => ["occasion", "consumer", "market_size"],
            "openings" or "closings" => ["date", "firm", "market"],
            "markets" => ["market"],
            "firms" => ["firm"],
            _ => [],
        };

    private Table Read(Reading reading, string[] roles)
    {
        Table table = TableFile.Read(reading).WithHeaders(headers).Declaring(settings.Declared);
        table = WithPlainTimes(table, reading);
        string[] used = [.. UsedColumns()];
        if (roles is [var own, "peer" or "neighbor"])
        {
            // Only the network itself and its replacements are made mutual by the key.
            bool undirected = reading.Key is "edges" or "neighbors" && data.Flag("undirected") == true;
            var shapes = new LinkShapes(own, roles[1], undirected ? true : settings.FromInfluences, reading)
            {
                Weight = reading.Key is "edges" or "neighbors" ? LinkKeys("weight").FirstOrDefault() : null,
                Named = [.. LinkKeys("weight", "layer", "time", "start", "end")],
            };
            table = shapes.ToList(table);
            // The models report on their own networks, but not on these lists.
            if (reading.Key is "candidates" or "known")
                table = EdgeList.Links(table, notes, reading.Key == "known" ? Pairs.Links : Pairs.Candidates);
        }
        else
            table = Reshape(table, used, reading);
        if (table.RowCount == 0)
            reading.Note("empty_table", "the table has no rows.");
        CheckNames(table, roles, reading);
        return table;
    }

    private Table Reshape(Table table, string[] used, Reading reading)
    {
        if (reading.Key == "snapshots")
        {
            var wide = new WideSnapshots(waves, settings.TimeFormat, used, reading);
            table = wide.ToLong(table);
            laterWaves = wide.LaterWaves;
        }
        else if (reading.Key == "choices")
        {
            table = WideMenus.ToLong(table, products, needsOccasion: ofData.ContainsKey("occasions"), used, reading);
            // Before incomplete occasions are dropped, since a product that is not on offer has no price.
            table = OfferedRows.Keep(table, ofData.GetValueOrDefault("occasions")?.Value, used, notes);
        }
        RowWeights.Check(table, used, reading);
        return table;
    }

    // Read without making the keys known, since not every model has them.
    private IEnumerable<string> UsedColumns() =>
        FormulaNames
            .In(root)
            .Select(use => use.Name)
            .Concat(
                from section in root.Entries.Select(entry => entry.Value).OfType<Section>()
                from entry in section.Entries
                where $"{section.Path}.{entry.Key}" is "data.weights" or "attention.default" or "estimation.cluster"
                select entry.Value as string ?? ""
            );

    private Table WithPlainTimes(Table table, Reading reading)
    {
        if (settings.TimeFormat is not { } format)
            return table;
        Column?[] Limits() =>
            [
                .. new[] { Presence.EntersRole, Presence.ExitsRole }
                    .Select(role => Presence.ColumnOf(table, role))
                    .Where(column => column is not null && !UsedColumns().Contains(column.Name)),
            ];
        Column?[] times = reading.Key switch
        {
            "events" or "snapshots" => [table.Find("time")],
            "agents" when root.Text("model") == "adoption" && root.Text("timing") == "mixed" =>
            [
                table.Find("time"),
                table.Find("earliest"),
                table.Find("latest"),
                .. Limits(),
            ],
            "agents" => [root.Text("model") == "adoption" ? table.Find("time") : null, .. Limits()],
            "covariates" => [CovariateTable.TimeColumn(table)],
            "edges" or "neighbors" => [.. LinkKeys("time", "start", "end").Select(table.Named)],
            "openings" or "closings" => [table.Find("date")],
            "markets" or "firms" => [table.Find("date"), .. Limits()],
            _ => [],
        };
        return times.OfType<Column>().Aggregate(table, (plain, column) => plain.With(format.Rewrite(column)));
    }

    // Read without making the keys known, since not every model has them.
    private IEnumerable<string> LinkKeys(params string[] keys) =>
        from section in root.Entries.Select(entry => entry.Value).OfType<Section>()
        from entry in section.Entries
        where section.Path == "network" && keys.Contains(entry.Key) && entry.Value is string
        select (string)entry.Value;

    private void CheckNames(Table table, string[] roles, Reading reading)
    {
        foreach (string role in roles.Where(role => role != "id" || table.Find("agent") is null))
        {
            if (!KindOfRole.TryGetValue(role, out string? kind) || table.Find(role) is not { } column)
                continue;
            bool isListed = ofData.ContainsKey($"{kind}s");
            if (!isListed)
                names.CheckSpellings(kind, column, reading);
            if (!isListed || reading.Key == $"{kind}s")
                DoubtfulNames.Check(kind, column, reading);
            if (!isListed && role is "peer" or "neighbor" && table.Find(roles[0]) is { } own)
                DoubtfulNames.CheckCaption(own, column, reading);
        }
    }
}
