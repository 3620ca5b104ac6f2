using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>A change of the parameters that moves its pivot by 1, and as few other parameters as it can.</summary>
internal sealed record SparseDirection(int Pivot, double[] Change)
{
    // A parameter that moves less than this, beside how far it could, is taken to stand still.
    private const double Negligible = 1e-3;

    public int[] Parameters => [.. Enumerable.Range(0, Change.Length).Where(index => Change[index] != 0)];

    /// <summary>Eigenvectors mix unrelated directions; reduced row echelon form separates them.</summary>
    public static IEnumerable<SparseDirection> Basis(Coordinates coordinates, double[][] steps)
    {
        if (steps.Length == 0)
            return [];
        double[] spread = [.. Enumerable.Range(0, coordinates.Axes[0].Length).Select(coordinates.Spread)];
        double[][] rows =
        [
            .. steps.Select(step =>
                coordinates.Direction(step).Zip(spread, (change, scale) => scale > 0 ? change / scale : 0).ToArray()
            ),
        ];
        var pivots = new int[rows.Length];
        for (int r = 0; r < rows.Length; r++)
        {
            int pivot = pivots[r] = rows[r].Index().MaxBy(entry => Math.Abs(entry.Item)).Index;
            rows[r] = Dense.Scaled(rows[r], 1 / rows[r][pivot]);
            for (int other = 0; other < rows.Length; other++)
            {
                if (other != r)
                    Dense.AddScaled(rows[other], -rows[other][pivot], rows[r]);
            }
        }
        return rows.Zip(pivots, (row, pivot) =>
            new SparseDirection(
                pivot,
                [.. row.Zip(spread, (change, scale) => Math.Abs(change) < Negligible ? 0 : change * scale / spread[pivot])]
            )
        );
    }
}
