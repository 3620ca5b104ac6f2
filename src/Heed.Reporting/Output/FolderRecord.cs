using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Heed.IO;
using Heed.IO.Results;

namespace Heed.Reporting.Output;

/// <summary>Which command wrote each file of an output folder, and with what content. A hidden file there keeps it.</summary>
internal sealed class FolderRecord
{
    public const string FileName = ".heed-files.json";

    private readonly FolderPaths folder;

    public FolderRecord(FolderPaths folder)
    {
        this.folder = folder;
        Exists = File.Exists(folder.PathOf(FileName));
        foreach ((string name, Entry entry) in Exists ? Read(folder.PathOf(FileName)) : [])
        {
            // A record that came with someone else's folder must not reach outside it.
            bool isInside = name.Split('/') is [_] or [FolderPaths.ChartsName, _] && name.IndexOfAny(['\\', ':']) < 0;
            if (isInside && entry.Command.All(char.IsAsciiLetter) && File.Exists(folder.PathOf(name)))
                Entries[name] = entry;
        }
    }

    public bool Exists { get; }

    /// <summary>The files that are still there, by their names from the folder.</summary>
    public SortedDictionary<string, Entry> Entries { get; } = new(StringComparer.Ordinal);

    /// <summary>Empty where the file cannot be read.</summary>
    public static string HashOf(string path)
    {
        try
        {
            using FileStream file = File.OpenRead(path);
            return Convert.ToHexStringLower(SHA256.HashData(file));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }

    /// <summary>The hash that the file would have, were it written.</summary>
    public static string HashOf(OutputFile file)
    {
        using var hash = SHA256.Create();
        using (var stream = new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write))
            file.WriteTo(stream);
        return Convert.ToHexStringLower(hash.Hash!);
    }

    public string? WriterOf(string name) => Entries.GetValueOrDefault(name)?.Command;

    public bool IsUnchanged(string name) =>
        Entries.GetValueOrDefault(name) is { Hash: not "" } entry && entry.Hash == HashOf(folder.PathOf(name));

    public OutputFile ToFile()
    {
        JsonObject files = Json.Object(Entries, entry => new JsonObject
        {
            ["command"] = entry.Command,
            ["data"] = entry.IsData,
            ["sha256"] = entry.Hash,
        });
        return folder.Text(FileName, Json.ToText(new JsonObject { ["format"] = Json.Format, ["files"] = files }));
    }

    // A damaged record vouches for nothing, so nothing is removed on its word.
    private static OrderedDictionary<string, Entry> Read(string path)
    {
        try
        {
            JsonNode document = JsonNode.Parse(TextFile.Read(path)) ?? throw new FormatException();
            return Json.Map(Json.Field(document, "files"), entry =>
                new Entry(
                    Json.Text(Json.Field(entry, "command")),
                    (bool)Json.Field(entry, "data"),
                    Json.Text(Json.Field(entry, "sha256"))
                )
            );
        }
        catch (Exception error)
            when (error is InputException or JsonException or KeyNotFoundException or InvalidOperationException
                || error is FormatException or ArgumentException
            )
        {
            return [];
        }
    }

    public sealed record Entry(string Command, bool IsData, string Hash);
}
