namespace Heed.Numerics;

/// <summary>Gram-Schmidt on the columns of a matrix, keeping track of the combination of columns behind each result.</summary>
internal sealed class Orthogonalizer(double[][] columns, double tolerance)
{
    private readonly List<(double[] Vector, double[] Combination)> basis = [];

    /// <summary>
    /// The part of a column that the kept columns do not explain. Its length is 0 where they explain it to within the
    /// tolerance; the combination is then the linear dependence.
    /// </summary>
    public (double Length, double[] Combination) Residual(int column, bool keep)
    {
        double[] vector = [.. columns[column]];
        double[] combination = Dense.Unit(columns.Length, column);
        for (int pass = 0; pass < 2; pass++)
        {
            foreach ((double[] kept, double[] keptCombination) in basis)
            {
                double overlap = Dense.Dot(kept, vector);
                if (overlap == 0)
                    continue;
                Dense.AddScaled(vector, -overlap, kept);
                Dense.AddScaled(combination, -overlap, keptCombination);
            }
        }
        double length = Dense.Norm(vector);
        if (length <= tolerance * Dense.Norm(columns[column]))
            return (0, combination);
        if (keep)
            basis.Add((Dense.Scaled(vector, 1 / length), Dense.Scaled(combination, 1 / length)));
        return (length, combination);
    }

    /// <summary>The columns that matter in a dependence found for <paramref name="column"/>, itself included.</summary>
    public int[] Involved(int column, double[] combination)
    {
        double negligible = 100 * tolerance * Dense.Norm(columns[column]);
        return
        [
            .. Enumerable
                .Range(0, columns.Length)
                .Where(other => other == column || Math.Abs(combination[other]) * Dense.Norm(columns[other]) > negligible),
        ];
    }
}
