using System.Globalization;

namespace Heed.IO;

/// <summary>Part I of N of a run's replicates, I counting from 1.</summary>
public sealed record Shard
{
    /// <summary>Names a part.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The index is not from 1 to the count.</exception>
    public Shard(int index, int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(index, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(index, count);
        (Index, Count) = (index, count);
    }

    /// <summary>All the replicates.</summary>
    public static Shard Whole { get; } = new(1, 1);

    /// <summary>Which part.</summary>
    public int Index { get; }

    /// <summary>The number of parts.</summary>
    public int Count { get; }

    /// <summary>Reads I/N.</summary>
    /// <exception cref="InputException">The text is no shard.</exception>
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

    /// <summary>I/N.</summary>
    public override string ToString() => $"{Words.Exact(Index)}/{Words.Exact(Count)}";

    internal bool Holds(int number) => (number - 1) % Count == Index - 1;
}
