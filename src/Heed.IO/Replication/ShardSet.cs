using Heed.Resampling;

namespace Heed.IO.Replication;

/// <summary>Joins the shards of one run, and refuses anything but exactly all of them.</summary>
internal static class ShardSet
{
    public static (RunHeader Header, Replicate[] Replicates) Merge(IEnumerable<string> places)
    {
        Journal[] journals = [.. places.SelectMany(FilesAt).Select(Read).OrderBy(journal => journal.Header.Shard.Index)];
        Journal first = journals.FirstOrDefault() ?? throw new InputException(null, null, "There is no shard.", "Name some.");
        foreach (Journal journal in journals)
        {
            if (Difference(first.Header, journal.Header) is { } difference)
                throw new InputException(
                    journal.Path,
                    1,
                    $"This shard and {first.Path} differ in {difference}.",
                    "Merge the shards of one run; single files can be named."
                );
            if (
                Array.Find(journals, other => other.Header.Shard == journal.Header.Shard) is { } same
                && !ReferenceEquals(same, journal)
            )
                throw new InputException(
                    journal.Path,
                    1,
                    $"Shard {journal.Header.Shard} is given twice; the other is {same.Path}.",
                    "Name each shard once."
                );
            int[] wanted = [.. Replicate.Numbers(first.Header.Replications).Where(journal.Header.Shard.Holds)];
            if (wanted.Except(journal.Replicates.Select(replicate => replicate.Number)).Count() is var unfinished and > 0)
                throw new InputException(
                    journal.Path,
                    null,
                    $"Shard {journal.Header.Shard} lacks {Words.Count(unfinished, "replicate")}.",
                    "Run it again: it resumes where it stopped."
                );
        }
        int count = first.Header.Shard.Count;
        if (journals.Length < count)
        {
            IEnumerable<string> missing = Enumerable
                .Range(1, count)
                .Except(journals.Select(journal => journal.Header.Shard.Index))
                .Select(index => new Shard(index, count).ToString());
            throw new InputException(null, null, $"Missing: shard {Words.List(missing)}.", "Run each, and name its folder too.");
        }
        IEnumerable<Replicate> all = journals
            .SelectMany(journal => journal.Replicates)
            .Where(replicate => replicate.Number <= first.Header.Replications);
        return (first.Header, [.. all.DistinctBy(replicate => replicate.Number).OrderBy(replicate => replicate.Number)]);
    }

    private static Journal Read(string path)
    {
        try
        {
            return Journal.Read(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                path,
                null,
                $"The shard cannot be read: {error.Message}",
                "If it is still running, wait for it."
            );
        }
    }

    private static IEnumerable<string> FilesAt(string place)
    {
        string[] files =
            Directory.Exists(place) ? Directory.GetFiles(place, "*.jsonl")
            : File.Exists(place) ? [place]
            : [];
        return files.Length > 0
            ? files.Order(StringComparer.Ordinal)
            : throw new InputException(place, null, "There is no shard here.", "Name the --out folder of each shard.");
    }

    private static string? Difference(RunHeader first, RunHeader second) =>
        first.Kind != second.Kind ? "their command"
        : first.Fingerprint != second.Fingerprint ? "their model file, data, seed or release of Heed"
        : first.Replications != second.Replications ? "their number of replications"
        : first.Shard.Count != second.Shard.Count ? "their number of shards"
        : null;
}
