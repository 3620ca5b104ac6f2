using System.Globalization;

namespace Heed.IO.Replication;

/// <summary>Part I of N of a run's replicates, I counting from 1.</summary>
internal readonly record struct Shard(int Index, int Count)
{
    public static Shard Whole { get; } = new(1, 1);

    public static Shard Parse(string text)
    {
        int?[] parts =
        [
            .. text.Split('/')
                .Select(part =>
                    int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : (int?)null
                ),
        ];
        return parts is [>= 1 and var index, { } count] && index <= count
            ? new Shard(index, count)
            : throw new InputException(
                "--shard",
                null,
                $"{Words.Quote(text)} is not a shard.",
                "Write I/N with I from 1 to N, as in 2/10."
            );
    }

    public bool Holds(int number) => (number - 1) % Count == Index - 1;

    public override string ToString() => $"{Words.Exact(Index)}/{Words.Exact(Count)}";
}
