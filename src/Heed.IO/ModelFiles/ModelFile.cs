using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>A model file: the sections that all models share, and the tables that it points at.</summary>
internal sealed class ModelFile
{
    private readonly DataFiles files;
    private readonly List<string> inputs = [];
    private readonly List<Table> tables = [];
    private readonly Dictionary<string, string> headers = [];
    private readonly OrderedDictionary<string, Lazy<Table?>> data = [];
    private readonly List<(Section Section, string Key, string Path)> paths = [];
    private readonly IReadOnlyDictionary<string, Table>? given;

    public ModelFile(string path, CancellationToken cancellation)
    {
        Path = path;
        Root = TomlReader.Read(TextFile.Read(path), path);
        files = new DataFiles(Root, headers, cancellation);
        inputs.Add(path);
    }

    private ModelFile(ModelFile original, string text, IReadOnlyDictionary<string, Table> given)
    {
        (Path, Root, this.given) = (original.Path, TomlReader.Read(text, original.Path), given);
        files = original.files.ForCopy(Root, headers);
    }

    public string Path { get; }

    public Section Root { get; }

    /// <summary>This file and the data files that it names. No output may replace one.</summary>
    public IReadOnlyList<string> Inputs => inputs;

    /// <summary>What the user should know about how the data files were read so far.</summary>
    public IEnumerable<Diagnostic> Notes => files.Notes;

    private Section? Influence =>
        Root.Text("model") is "peers" or "selection" or "adoption" or "expansion" ? Root.Child("influence") : null;

    public int ReadPlacebos() =>
        (Influence?.Whole("placebos") ?? 19) is var count and >= 0 and <= 10_000
            ? count
            : throw Influence!.Error("placebos", "There cannot be so many placebo networks.", "Give 0 to 10,000.");

    /// <summary>Reads [parameters], [fixed], [bounds], [estimation], [tests] and [influence].</summary>
    public FitOptions ReadFitOptions()
    {
        Section estimation = Root.Child("estimation");
        return new FitOptions
        {
            Start = Root.Child("parameters").Map((section, key) => section.Number(key)!.Value),
            Fixed = Root.Child("fixed").Map((section, key) => section.Number(key)!.Value),
            Bounds = Root.Child("bounds")
                .Map(
                    (section, key) =>
                        section.Numbers(key) is [var lower, var upper]
                            ? (lower, upper)
                            : throw section.Error(
                                key,
                                "Bounds are two numbers.",
                                "Write [lower, upper], with inf or -inf for no limit."
                            )
                ),
            Errors = estimation.Choice(
                "errors",
                ("hessian", StandardErrors.Hessian),
                ("robust", StandardErrors.Robust),
                ("cluster", StandardErrors.Cluster),
                ("bootstrap", StandardErrors.Bootstrap),
                ("none", StandardErrors.None)
            ),
            Tests = Root.Child("tests")
                .Map<IReadOnlyList<string>>((section, key) => section.IsList(key) ? section.Texts(key)! : [section.Text(key)!]),
            Cluster = estimation.Text("cluster"),
            Starts = estimation.Whole("starts"),
            CheckInfluence = Influence?.Flag("check") ?? true,
            InfluenceGroup = Influence?.Text("group"),
            ProfileIntervals = estimation.Choice("intervals", ("wald", false), ("profile", true)) ?? false,
        };
    }

    /// <summary>Reads [columns]: the user's header for each of the model's roles.</summary>
    public void ReadHeaders(params string[] roles)
    {
        foreach (string role in roles)
        {
            if (Root.Child("columns").Text(role) is { } header)
                headers[role] = header;
        }
    }

    /// <summary>Another text in this file's place, whose [data] keys name tables in memory.</summary>
    public ModelFile With(string text, IReadOnlyDictionary<string, Table> tablesByKey) => new(this, text, tablesByKey);

    /// <summary>All the tables under [data], by key.</summary>
    public OrderedDictionary<string, Table> ReadData() =>
        new(data.Select(entry => KeyValuePair.Create(entry.Key, entry.Value.Value!)));

    /// <summary>Rewrites the paths outside [data] so that they hold in a copy of this file in another folder.</summary>
    public void RepointTo(string folder)
    {
        foreach ((Section section, string key, string path) in paths.Where(entry => entry.Section.Path != "data"))
            section.Set(key, System.IO.Path.GetRelativePath(folder, path).Replace('\\', '/'), section.LineOf(key) ?? 0);
    }

    /// <summary>The file that a key names; null where the key is absent.</summary>
    public string? PathAt(Section section, string key) =>
        section.Text(key) is { } relative ? Resolve(section, key, relative) : null;

    /// <summary>The table that a key names, read when first needed; null where the key is absent.</summary>
    public Lazy<Table?> Table(Section section, string key) =>
        PathAt(section, key) is { } path ? Table(section, key, key, path) : new Lazy<Table?>(() => null);

    /// <summary>The tables of a key in [data] that names one file or a list.</summary>
    public Lazy<Table?>[] Tables(string key)
    {
        Section section = Root.Child("data");
        string[] names = section.IsList(key) ? section.Texts(key)! : [.. new[] { section.Text(key) }.OfType<string>()];
        return [.. names.Select((name, index) => Table(section, key, NumberedKey(key, index), Resolve(section, key, name)))];
    }

    /// <summary>Among the tables of [data], the name of one from a key's list.</summary>
    public static string NumberedKey(string key, int index) => index == 0 ? key : $"{key}_{index + 1}";

    private string Resolve(Section section, string key, string relative)
    {
        if (relative.Contains('\0'))
            throw section.Error(key, "This is not a valid path.", "Remove the control character.");
        string path = TextFile.Locate(Shortened(System.IO.Path.Combine(System.IO.Path.GetDirectoryName(Path) ?? "", relative)));
        inputs.Add(path);
        paths.Add((section, key, path));
        return path;
    }

    private Lazy<Table?> Table(Section section, string key, string name, string path)
    {
        Func<Table> read = files.Add(section, key, name, path);
        if (section.Path != "data")
            return FromFile(read);
        return data[name] = given is null ? FromFile(read) : new Lazy<Table?>(() => files.Adopt(given[name], name));
    }

    private Lazy<Table?> FromFile(Func<Table> read)
    {
        return new Lazy<Table?>(() =>
        {
            tables.Add(read());
            return tables[^1];
        });
    }

    /// <summary>Call once the tables are read.</summary>
    public void CheckTables()
    {
        RefuseUnusedHeaders();
        files.CheckAcrossTables();
    }

    // A slip in an optional column's header would otherwise pass in silence.
    private void RefuseUnusedHeaders()
    {
        foreach ((string role, string header) in tables.Count == 0 ? [] : headers)
        {
            if (!tables.Exists(table => table.Named(header) is not null))
            {
                throw Root.Child("columns")
                    .Error(
                        role,
                        $"No data file has a column {Words.Quote(header)}.",
                        Words.Choose(header, tables.SelectMany(table => table.ColumnNames).Distinct())
                    );
            }
        }
    }

    /// <summary>The error with this file and the line in place of its key, if it has one.</summary>
    public InputException Locate(InputException error) =>
        error.Key is { } key
            ? new InputException(Path, Root.LineOf(key) ?? Root.LineOf(error.OtherKey ?? key), error.Problem, error.Remedy)
            : error;

    // Messages then say data/x.csv, not cases/a/../../data/x.csv.
    private static string Shortened(string path) =>
        System.IO.Path.IsPathRooted(path)
            ? System.IO.Path.GetFullPath(path)
            : System.IO.Path.GetRelativePath(".", path == "" ? "." : path);
}
