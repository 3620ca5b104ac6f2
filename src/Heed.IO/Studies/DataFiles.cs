using Heed.Data;
using Heed.IO.Tables;
using Heed.IO.Toml;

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
    private readonly List<string> notes = [];
    private readonly NameWatch names = new();
    private Settings settings;
    private string[]? products;

    public DataFiles(Section root, IReadOnlyDictionary<string, string> headers, CancellationToken cancellation)
    {
        (this.root, data, this.headers, this.cancellation) = (root, root.Child("data"), headers, cancellation);
        settings = ReadSettings();
    }

    public IEnumerable<string> Notes => notes.Distinct().Concat(settings.Incomplete?.Notes ?? []);

    /// <summary>For a copy of the model file with other data. Files outside [data] are still read as the original says.</summary>
    public DataFiles ForCopy(Section copy, IReadOnlyDictionary<string, string> itsHeaders) =>
        new(copy, itsHeaders, cancellation) { settings = settings };

    /// <summary>Reads the keys that concern one file, and returns what reads the file.</summary>
    public Func<Table> Add(Section section, string key, string path)
    {
        products = key == "choices" ? data.Texts("products") : products;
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
            ofData[key] = whole;
        return () => settings.Incomplete?.Filter(whole.Value, roles) ?? whole.Value;
    }

    private static string? SheetOf(Section section, string key) =>
        section.Entries.Any(entry => entry is { Key: "sheet", Value: Section })
            ? section.Child("sheet").Text(key)
            : section.Text("sheet");

    private Settings ReadSettings()
    {
        var options = new ReadOptions
        {
            Encoding = data.Text("encoding"),
            DateOrder = data.Choice(
                "date_order",
                ("dmy", DateOrder.DayFirst),
                ("mdy", DateOrder.MonthFirst),
                ("ymd", DateOrder.YearFirst)
            ),
            DecimalComma = data.Choice("decimal", (".", false), (",", true)),
            ValueLabels = data.Flag("value_labels") ?? true,
        };
        bool? fromInfluences = data.Choice("direction", (LinkShapes.FromInfluences, true), (LinkShapes.ToInfluences, false));
        bool drops = data.Choice("missing", ("stop", false), ("drop", true)) ?? false;
        return new Settings(
            options,
            fromInfluences,
            drops ? new IncompleteRecords(root, key => ofData.GetValueOrDefault(key)?.Value) : null
        );
    }

    private string[] RolesOf(Section section, string key) =>
        key switch
        {
            "events" or "snapshots" => ["time", "agent", "choice"],
            "agents" => ["agent", "id"],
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
        Table table = TableFile.Read(reading).WithHeaders(headers);
        if (roles is [var own, "peer" or "neighbor"])
        {
            // Only the network itself and its replacements are made mutual by the key.
            bool undirected = reading.Key is "edges" or "neighbors" && data.Flag("undirected") == true;
            table = new LinkShapes(own, roles[1], undirected ? true : settings.FromInfluences, reading).ToList(table);
        }
        else if (reading.Key == "snapshots")
            table = WideSnapshots.ToLong(table, reading);
        else if (reading.Key == "choices")
            table = WideMenus.ToLong(table, products, needsOccasion: ofData.ContainsKey("occasions"), reading);
        if (table.RowCount == 0)
            reading.Note("the table has no rows.");
        CheckNames(table, roles, reading);
        return table;
    }

    private void CheckNames(Table table, string[] roles, Reading reading)
    {
        foreach (string role in roles.Where(role => role != "id" || table.Find("agent") is null))
        {
            if (!KindOfRole.TryGetValue(role, out string? kind) || table.Find(role) is not { } column)
                continue;
            NameWatch.CheckMissing(column, reading);
            if (!ofData.ContainsKey($"{kind}s"))
                names.CheckSpellings(kind, column, reading);
        }
    }

    private sealed record Settings(ReadOptions Options, bool? FromInfluences, IncompleteRecords? Incomplete);
}
