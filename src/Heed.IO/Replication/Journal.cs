using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Heed.Estimation;
using Heed.IO.Results;
using Heed.Resampling;

namespace Heed.IO.Replication;

/// <summary>
/// A run's finished replicates on disk: a header, then one line of JSON each. A kill can tear only the last line.
/// </summary>
internal sealed record Journal(string Path, RunHeader Header, IReadOnlyList<Replicate> Replicates)
{
    public static Journal Read(string path)
    {
        // What follows the last line break was still being written.
        byte[] bytes = File.ReadAllBytes(path);
        string[] lines = Encoding.UTF8.GetString(bytes).Split('\n')[..^1];
        int line = 0;
        try
        {
            JsonNode Next() => JsonNode.Parse(lines[line++]) ?? throw new FormatException();
            JsonNode header = lines.Length > 0 ? Next() : throw new FormatException();
            if ((int)Json.Field(header, "format") != Json.Format)
                throw new InputException(path, 1, "This shard is from a later release.", "Update Heed.");
            return new Journal(path, RunHeader.FromJson(header), [.. lines.Skip(1).Select(_ => FromJson(Next()))]);
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
                        or ArgumentException
            )
        {
            throw new InputException(
                path,
                Math.Max(1, line),
                "This is not a line that Heed wrote.",
                "Delete the file, and run that shard again."
            );
        }
    }

    /// <summary>
    /// Runs the shard's replicates that are not yet in its journal, and returns all in order. No folder keeps none.
    /// </summary>
    public static Replicate[] Complete(string? folder, RunHeader header, Func<long, Sample> draw, FitOptions options)
    {
        int[] wanted = [.. Replicate.Numbers(header.Replications).Where(header.Shard.Holds)];
        if (folder is null)
            return [.. Replicate.RunAll(wanted, draw, options, _ => { }).OrderBy(replicate => replicate.Number)];
        string path = System.IO.Path.Combine(folder, header.FileName);
        try
        {
            IReadOnlyList<Replicate> done = File.Exists(path) ? Read(path).Replicates : [];

            // Writing it anew drops a torn line, and lets the number of replications change.
            OutputFiles.Write(
                [
                    new OutputFile(path, writer =>
                        writer.Write(string.Concat(done.Select(ToJson).Prepend(header.ToJson()).Select(Line)))
                    ),
                ],
                options.Cancellation
            );
            using var stream = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.None);
            void Append(Replicate replicate)
            {
                lock (stream)
                {
                    stream.Write(Encoding.UTF8.GetBytes(Line(ToJson(replicate))));
                    stream.Flush();
                }
            }

            Replicate[] added = Replicate.RunAll(
                [.. wanted.Except(done.Select(replicate => replicate.Number))],
                draw,
                options,
                Append
            );
            return
            [
                .. done.Concat(added)
                    .Where(replicate => replicate.Number <= header.Replications)
                    .OrderBy(replicate => replicate.Number),
            ];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Shortage.OfDisk(error, path)
                ?? new InputException(
                    path,
                    null,
                    $"The replicates cannot be kept: {error.Message}",
                    "Stop any other run that uses this folder, or choose another with --out."
                );
        }
    }

    private static string Line(JsonObject json) => json.ToJsonString() + "\n";

    private static JsonObject ToJson(Replicate replicate)
    {
        static JsonArray? Links(NamedLink[]? links) =>
            links is null ? null : Json.Array(links, link => Json.Texts([link.From, link.To, link.Channel]));
        return new JsonObject
        {
            ["replicate"] = replicate.Number,
            ["failure"] = replicate.Failure,
            ["parameters"] = Json.Array(replicate.Estimates, FitFile.ToJson),
            ["links"] = Links(replicate.Links),
            ["true_links"] = Links(replicate.TrueLinks),
        };
    }

    private static Replicate FromJson(JsonNode json)
    {
        static NamedLink[]? Links(JsonNode? links) =>
            links is null
                ? null
                : Json.List(links, link =>
                    Json.List(link, Json.Text) is [var from, var to, var channel]
                        ? new NamedLink(from, to, channel)
                        : throw new FormatException()
                );
        return new Replicate((int)Json.Field(json, "replicate"))
        {
            Failure = (string?)json["failure"],
            Estimates = Json.List(Json.Field(json, "parameters"), FitFile.Row),
            Links = Links(json["links"]),
            TrueLinks = Links(json["true_links"]),
        };
    }
}
