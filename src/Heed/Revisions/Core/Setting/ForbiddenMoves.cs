using Heed.Data;

namespace Heed.Revisions;

/// <summary>The moves from one alternative to another that cannot happen.</summary>
internal sealed class ForbiddenMoves
{
    public const string Key = "forbid";

    private readonly int size;
    private readonly bool[] isForbidden;

    private ForbiddenMoves(int size, bool[] isForbidden) =>
        (this.size, this.isForbidden, AreAny) = (size, isForbidden, isForbidden.Contains(true));

    public bool AreAny { get; }

    public static ForbiddenMoves Read(IReadOnlyList<(string From, string To)> moves, Labels alternatives)
    {
        int Find(string name) =>
            alternatives.IndexOf(name) is var position and >= 0
                ? position
                : throw InputException.AtKey(
                    Key,
                    $"{Words.Quote(name)} is not among the alternatives.",
                    Words.Choose(name, alternatives)
                );
        var cells = new bool[alternatives.Count * alternatives.Count];
        foreach ((string from, string to) in moves)
        {
            if (Find(from) == Find(to))
                throw InputException.AtKey(
                    Key,
                    $"Staying on {Words.Quote(from)} is no move, and cannot be forbidden.",
                    "List each move as [from, to]."
                );
            cells[Find(from) * alternatives.Count + Find(to)] = true;
        }
        return cells.Count(cell => cell) < alternatives.Count * (alternatives.Count - 1)
            ? new ForbiddenMoves(alternatives.Count, cells)
            : throw InputException.AtKey(Key, "Every move is forbidden.", "Allow at least one.");
    }

    public bool Forbids(int from, int to) => AreAny && isForbidden[from * size + to];

    /// <summary>The same, but that nothing keeps anyone on these alternatives.</summary>
    public ForbiddenMoves Releasing(int[] alternatives) =>
        new(size, [.. isForbidden.Select((cell, index) => cell && !alternatives.Contains(index / size))]);

    /// <summary>The choices after the first on a shortest way of allowed moves; null if there is no way.</summary>
    public int[]? Way(int from, int to)
    {
        var ways = new int[]?[size];
        ways[from] = [];
        for (var open = new Queue<int>([from]); open.TryDequeue(out int at);)
        {
            foreach (int next in Enumerable.Range(0, size).Where(next => ways[next] is null && !Forbids(at, next)))
            {
                ways[next] = [.. ways[at]!, next];
                open.Enqueue(next);
            }
        }
        return ways[to];
    }

    public string Describe(Labels alternatives) =>
        string.Join(
            ", ",
            Enumerable
                .Range(0, isForbidden.Length)
                .Where(cell => isForbidden[cell])
                .Select(cell => $"{alternatives[cell / size]} to {alternatives[cell % size]}")
        );
}
