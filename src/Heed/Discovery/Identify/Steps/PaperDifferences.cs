namespace Heed.Identify;

/// <summary>
/// Each difference as in appendix B of Kashaev, Lazzati and Xiao (2026): for the first alternative, with all other peers on the
/// default, over its standard error by the delta method.
/// </summary>
internal sealed class PaperDifferences(Cell[] cells, int tracked, Noise noise) : IDifferences
{
    private const int First = 1,
        Second = 2;

    /// <summary>The p-value that corresponds to the paper's threshold of 0.15 ln T, for T revisions.</summary>
    public static double Level(double revisions) => TwoSided(0.15 * Math.Log(Math.Max(1, revisions)));

    public TestResult? Effect(int b) =>
        Difference(
            First,
            [
                [(b, First)],
                [],
            ]
        );

    public TestResult? MovesDefault(int b) =>
        Difference(
            0,
            [
                [(b, First)],
                [],
            ]
        );

    public TestResult? DependsOnRivals(int b) =>
        Enumerable
            .Range(0, tracked)
            .Where(c => c != b)
            .Select(c =>
                Difference(
                    First,
                    [
                        [(b, First)],
                        [],
                    ],
                    [
                        [(c, Second)],
                        [],
                    ]
                )
            )
            .OfType<TestResult>()
            .Cast<TestResult?>()
            .MinBy(test => test!.Value.PValue);

    public TestResult? Differ(int b, int c) =>
        Difference(
            First,
            [
                [(b, First)],
                [(c, First)],
            ]
        );

    public TestResult? Interact(int b, int c) =>
        Difference(
            First,
            [
                [(b, First)],
                [],
            ],
            [
                [(c, First)],
                [],
            ]
        );

    public TestResult? DifferenceInteracts(int b, int c, int d) =>
        Difference(
            First,
            [
                [(b, First)],
                [(c, First)],
            ],
            [
                [(d, First)],
                [],
            ]
        );

    private static double TwoSided(double t) => MathNet.Numerics.SpecialFunctions.Erfc(Math.Abs(t) / Math.Sqrt(2));

    /// <summary>Each step is a pair of moves from the default: the first is added, the second subtracted.</summary>
    private TestResult? Difference(int choice, params (int Peer, int To)[][][] steps)
    {
        (double sum, double variance) = (0, 0);
        for (int corner = 0; corner < 1 << steps.Length; corner++)
        {
            var others = new int[tracked];
            foreach ((int peer, int to) in steps.SelectMany((step, k) => step[corner >> k & 1]))
                others[peer] = to;
            Cell? cell = Array.Find(cells, cell => cell.Own == 0 && cell.Others.AsSpan().SequenceEqual(others));
            if (cell is null || cell.Count[choice] == 0)
                return null;
            sum += (int.PopCount(corner) % 2 == 0 ? 1 : -1) * Math.Log(cell.Probability(choice));
            variance += 1 / cell.Count[choice] - (noise == Noise.Multinomial ? 1 / cell.Chances[choice] : 0);
        }
        return variance > 0 ? new TestResult(TwoSided(sum / Math.Sqrt(variance)), Math.Sign(sum)) : null;
    }
}
