namespace Heed.Identify;

/// <summary>Each difference at every configuration of the other peers, and for every alternative.</summary>
internal sealed class PooledDifferences(Cell[] cells, int alternatives, Noise noise) : IDifferences
{
    private IEnumerable<int> NonDefault => Enumerable.Range(1, alternatives - 1);

    public TestResult? Effect(int b) => TestResult.Any(NonDefault.Select(choice => Follows(b, choice)).Append(MovesDefault(b)));

    public TestResult? MovesDefault(int b) => Follows(b, 0);

    /// <summary>Whether the agent's own current choice matters. The cells must tell it apart.</summary>
    public TestResult? OwnEffect() =>
        TestResult.Any(
            Enumerable
                .Range(0, alternatives)
                .Select(choice =>
                {
                    var test = new RatioTest(noise);
                    foreach (Cell cell in cells)
                        test.Add(Key(cell with { Own = 0 }), cell.Own == choice, cell, choice);
                    return test.DiffersFromOne();
                })
        );

    // An attention-only peer's effect depends on who else is on that alternative, and on nothing more.
    public TestResult? DependsOnRivals(int b) =>
        TestResult.Any(
            NonDefault.Select(choice =>
            {
                var test = new RatioTest(noise);
                foreach (Cell cell in Among(choice, b))
                {
                    long sameSide = Key(
                        cell with
                        {
                            Others = Array.ConvertAll(cell.Others, other => other == choice ? 1 : 0),
                        },
                        b
                    );
                    double[] onRival = [.. cell.Others.Select(other => other != 0 && other != choice ? 1.0 : 0)];
                    test.Add(Key(cell, b), cell.Others[b] == choice, cell, choice, sameSide, onRival);
                }
                return test.Varies();
            })
        );

    public TestResult? Differ(int b, int c) =>
        TestResult.Any(
            NonDefault.Select(choice =>
            {
                var test = new RatioTest(noise);
                foreach (Cell cell in Among(choice, b, c).Where(cell => cell.Others[b] != cell.Others[c]))
                    test.Add(Key(cell, b, c), cell.Others[b] == choice, cell, choice);
                return test.DiffersFromOne();
            })
        );

    public TestResult? Interact(int b, int c) =>
        TestResult.Any(
            NonDefault.Select(choice =>
            {
                var test = new RatioTest(noise);
                foreach (Cell cell in Among(choice, b, c))
                    test.Add(
                        Key(cell, b),
                        cell.Others[b] == choice,
                        cell,
                        choice,
                        Key(cell, b, c),
                        [cell.Others[c] == choice ? 1 : 0]
                    );
                return test.Varies();
            })
        );

    public TestResult? DifferenceInteracts(int b, int c, int d) =>
        TestResult.Any(
            NonDefault.Select(choice =>
            {
                var test = new RatioTest(noise);
                foreach (Cell cell in Among(choice, b, c, d).Where(cell => cell.Others[b] != cell.Others[c]))
                    test.Add(
                        Key(cell, b, c),
                        cell.Others[b] == choice,
                        cell,
                        choice,
                        Key(cell, b, c, d),
                        [cell.Others[d] == choice ? 1 : 0]
                    );
                return test.Varies();
            })
        );

    private TestResult? Follows(int b, int choice)
    {
        var test = new RatioTest(noise);
        foreach (Cell cell in cells)
            test.Add(Key(cell, b), cell.Others[b] == choice, cell, choice);
        return test.DiffersFromOne();
    }

    /// <summary>The cells in which each of these peers is on the alternative or on the default.</summary>
    private IEnumerable<Cell> Among(int choice, params int[] peers) =>
        cells.Where(cell => Array.TrueForAll(peers, peer => cell.Others[peer] == 0 || cell.Others[peer] == choice));

    private long Key(Cell cell, params ReadOnlySpan<int> ignored)
    {
        long key = cell.Own;
        for (int k = 0; k < cell.Others.Length; k++)
            key = key * alternatives + (ignored.Contains(k) ? 0 : cell.Others[k]);
        return key;
    }
}
