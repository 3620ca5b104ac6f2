namespace Heed.Identify;

/// <summary>
/// Collects cells by configuration. A configuration is one whole number: the agent's own choice, then a digit a tracked agent.
/// </summary>
internal sealed class CellCounter(int alternatives, int tracked, bool byOwn)
{
    private readonly int ownDigit = (int)Math.Pow(alternatives, tracked);
    private readonly Dictionary<int, Cell> cells = [];

    public Cell[] Cells => [.. cells.OrderBy(entry => entry.Key).Select(entry => entry.Value)];

    public static int MostTracked(int alternatives) => (int)(Math.Log(int.MaxValue) / Math.Log(alternatives)) - 1;

    public int OwnChoice(int configuration) => configuration / ownDigit;

    public int Configuration(int own, int[] others, int[] choices) =>
        others.Aggregate(own, (number, other) => number * alternatives + choices[other]);

    public void AddChoices(int configuration, int choice, double count) => CellOf(configuration).Count[choice] += count;

    /// <summary>Adds chances for every alternative but the one whose choice would go unseen, if any.</summary>
    public void AddChances(int configuration, double chances, int unseen = -1)
    {
        double[] total = CellOf(configuration).Chances;
        for (int choice = 0; choice < alternatives; choice++)
            total[choice] += choice == unseen ? 0 : chances;
    }

    private Cell CellOf(int configuration)
    {
        configuration = byOwn ? configuration : configuration % ownDigit;
        if (cells.TryGetValue(configuration, out Cell? known))
            return known;
        var others = new int[tracked];
        for (int k = tracked - 1, rest = configuration; k >= 0; k--)
            (rest, others[k]) = Math.DivRem(rest, alternatives);
        return cells[configuration] = new Cell(
            OwnChoice(configuration),
            others,
            new double[alternatives],
            new double[alternatives]
        );
    }
}
