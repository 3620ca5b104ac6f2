using System.Text.Json.Nodes;
using Heed.IO;
using Heed.IO.Results;
using Heed.Reporting.Documents;
using Heed.Reporting.Output;

namespace Heed.Reporting;

/// <summary>
/// The bundled studies: commented model files with their data. A model file's first line describes its example.
/// </summary>
public static class Examples
{
    private const string ModelFile = "model.toml";

    /// <summary>Their names.</summary>
    public static IReadOnlyList<string> Names => [.. Resources.Select(resource => resource.Example).Distinct()];

    private static IEnumerable<(string Example, string File, string Resource)> Resources =>
        from resource in typeof(Examples).Assembly.GetManifestResourceNames().Order(StringComparer.Ordinal)
        let parts = resource.Split('/', '\\')
        where parts is ["examples", _, _]
        select (parts[1], parts[2], resource);

    /// <summary>Their names with their descriptions.</summary>
    public static Report List()
    {
        OrderedDictionary<string, string> examples = new(Names.Select(name => KeyValuePair.Create(name, Describe(name))));
        var json = new JsonObject
        {
            ["format"] = Json.Format,
            ["examples"] = Json.Array(examples, each => new JsonObject { ["name"] = each.Key, ["description"] = each.Value }),
        };
        var summary = new Document("Write an example with: heed example NAME", [new Block.Facts("Examples", examples)]);
        return new Report("example", summary, () => json.WithDiagnostics([]), []);
    }

    /// <summary>Writes one, and says what it is and what was written.</summary>
    /// <exception cref="InputException">There is no such example, or a different file is in the way.</exception>
    public static (Report Report, IReadOnlyList<Notice> Notices) Write(
        string name,
        OutputFolder folder,
        CancellationToken cancellation = default
    )
    {
        if (!Names.Contains(name))
            throw new InputException(null, null, $"There is no example {Words.Quote(name)}.", Words.Choose(name, Names));
        FolderPaths paths = folder.Paths(cancellation);
        OutputFile[] files =
        [
            .. Resources.Where(entry => entry.Example == name).Select(entry => paths.Text(entry.File, Read(entry.Resource))),
        ];
        string[] different =
        [
            .. from file in files
            where File.Exists(file.Path) && FolderRecord.HashOf(file.Path) != FolderRecord.HashOf(file)
            select file.Path,
        ];
        if (different.Length > 0)
            throw new InputException(
                Words.List(different),
                null,
                different.Length == 1 ? "A different file is already there." : "Different files are already there.",
                $"Move {(different.Length == 1 ? "it" : "them")}, or choose another folder with --out."
            );

        // An example is the user's to edit, so it gets no record by which a command could replace it.
        OutputFiles.Write(files, cancellation);
        var json = new JsonObject
        {
            ["format"] = Json.Format,
            ["example"] = name,
            ["files"] = Json.Texts(files.Select(file => file.Path)),
        };
        return (
            new Report("example", new Document(Describe(name), []), () => json.WithDiagnostics([]), []),
            folder.Notices(files, [], $"heed fit {paths.PathOf(ModelFile)}")
        );
    }

    private static string Describe(string name) =>
        Read(Resources.Single(entry => entry.Example == name && entry.File == ModelFile).Resource)
            .Split('\n')[0]
            .TrimStart('#', ' ')
            .TrimEnd();

    private static string Read(string resource)
    {
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd();
    }
}
