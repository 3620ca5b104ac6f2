namespace Heed.Numerics;

/// <summary>Small symmetric matrices, worked on in place. Only their lower triangles are read.</summary>
internal static class Cholesky
{
    /// <summary>Replaces the lower triangle by its root, with no pivot below a floor.</summary>
    public static void Factor(double[][] matrix, double floor)
    {
        for (int i = 0; i < matrix.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = matrix[i][j];
                for (int k = 0; k < j; k++)
                    rest -= matrix[i][k] * matrix[j][k];
                matrix[i][j] = j < i ? rest / matrix[j][j] : Math.Sqrt(rest > floor ? rest : floor);
            }
        }
    }

    /// <summary>Replaces a vector by the inverse of the factored matrix times it.</summary>
    public static void Solve(double[][] root, double[] vector)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            for (int k = 0; k < i; k++)
                vector[i] -= root[i][k] * vector[k];
            vector[i] /= root[i][i];
        }
        for (int i = vector.Length - 1; i >= 0; i--)
        {
            for (int k = i + 1; k < vector.Length; k++)
                vector[i] -= root[k][i] * vector[k];
            vector[i] /= root[i][i];
        }
    }
}
