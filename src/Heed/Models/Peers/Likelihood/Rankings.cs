using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>Agents' strict orders of the non-default alternatives, written as <c>best&gt;next&gt;worst</c>.</summary>
internal static class Rankings
{
    /// <summary>Each agent's alternatives, best first.</summary>
    public static int[][] Read(Community community)
    {
        Table agents = community.Agents.Table
            ?? throw InputException.AtKey(
                "utility.rule",
                "The ranking rule needs each agent's ranking.",
                "Give [data] agents, with a column 'ranking' such as a>b."
            );
        Column column = agents.Require("ranking");
        var parsed = new Dictionary<string, int[]>();
        return
        [
            .. community.Agents.Rows.Select(row =>
                parsed.TryGetValue(column.Label(row), out int[]? known)
                    ? known
                    : parsed[column.Label(row)] = Parse(column, row, community.Alternatives)
            ),
        ];
    }

    /// <summary>The agents with a column of uniformly random rankings.</summary>
    public static Table AddRandom(Table agents, IEnumerable<string> nonDefault, long seed)
    {
        var random = new RandomStream(seed, "rankings");
        string[] order = [.. nonDefault];
        return agents.With(
            "ranking",
            Enumerable
                .Range(0, agents.RowCount)
                .Select(_ =>
                {
                    random.Shuffle<string>(order);
                    return string.Join('>', order);
                })
        );
    }

    private static int[] Parse(Column column, int row, Labels alternatives)
    {
        string[] names = column.Text(row).Split('>', StringSplitOptions.TrimEntries);
        if (Array.Find(names, name => alternatives.IndexOf(name) < 0) is { } unknown)
            throw column.Error(
                row,
                $"names {Words.Quote(unknown)}, which is no alternative.",
                Words.Choose(unknown, alternatives.Skip(1))
            );
        int[] order = [.. names.Select(alternatives.IndexOf)];
        order = order[^1] == 0 ? order[..^1] : order;
        return order.Order().SequenceEqual(Enumerable.Range(1, alternatives.Count - 1))
            ? order
            : throw column.Error(
                row,
                "is not a complete ranking.",
                $"List each non-default alternative once, best first, as in {string.Join('>', alternatives.Skip(1))}; the "
                    + "default always comes last."
            );
    }
}
