using System.Text.Json.Nodes;
using Heed.Cli.Output;
using Heed.IO.Results;
using Heed.Reporting.Documents;

namespace Heed.Cli.Commands;

/// <summary>The folders of examples/, which are built into the tool. A model file's first line describes its example.</summary>
internal static class ExampleCommand
{
    private const string ModelFile = "model.toml";

    private static IEnumerable<(string Example, string File, string Resource)> Resources =>
        from resource in typeof(ExampleCommand).Assembly.GetManifestResourceNames().Order(StringComparer.Ordinal)
        let parts = resource.Split('/', '\\')
        where parts is ["examples", _, _]
        select (parts[1], parts[2], resource);

    public static IEnumerable<string> Names => Resources.Select(resource => resource.Example).Distinct();

    public static Outcome List()
    {
        OrderedDictionary<string, string> examples = new(Names.Select(name => KeyValuePair.Create(name, Describe(name))));
        var json = new JsonObject
        {
            ["format"] = Json.Format,
            ["examples"] = Json.Array(examples, example => new JsonObject
            {
                ["name"] = example.Key,
                ["description"] = example.Value,
            }),
        };
        return new Outcome(
            json,
            new Document("Write an example with: heed example NAME", [new Block.Facts("Examples", examples)]),
            []
        );
    }

    public static Outcome Write(string name, OutputFolder folder)
    {
        if (!Names.Contains(name))
            throw new InputException(null, null, $"There is no example {Words.Quote(name)}.", Words.Choose(name, Names));
        Dictionary<string, string> files = Files(name);
        string[] different =
        [
            .. from file in files
            let path = folder.PathOf(file.Key)
            where File.Exists(path) && FolderRecord.HashOf(path) != FolderRecord.HashOf(folder.Text(file.Key, file.Value))
            select path,
        ];
        if (different.Length > 0)
            throw new InputException(
                Words.List(different),
                null,
                different.Length == 1 ? "A different file is already there." : "Different files are already there.",
                $"Move {(different.Length == 1 ? "it" : "them")}, or choose another folder with --out."
            );
        var json = new JsonObject
        {
            ["format"] = Json.Format,
            ["example"] = name,
            ["files"] = Json.Texts(files.Keys.Select(folder.PathOf)),
        };
        return new Outcome(json, new Document(Describe(name), []), [])
        {
            Files = [.. files.Select(file => folder.Text(file.Key, file.Value))],
            Next = $"heed fit {folder.PathOf(ModelFile)}",
        };
    }

    private static string Describe(string name) =>
        Read(Resources.Single(entry => entry.Example == name && entry.File == ModelFile).Resource)
            .Split('\n')[0]
            .TrimStart('#', ' ')
            .TrimEnd();

    private static Dictionary<string, string> Files(string name) =>
        Resources.Where(entry => entry.Example == name).ToDictionary(entry => entry.File, entry => Read(entry.Resource));

    private static string Read(string resource)
    {
        using var reader = new StreamReader(typeof(ExampleCommand).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd();
    }
}
