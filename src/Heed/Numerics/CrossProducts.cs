namespace Heed.Numerics;

/// <summary>
/// The weighted sum of x x' over rows x. Sums are kept to 32 digits, because squaring doubles the digits that cancel: a
/// year and its square must still be told apart from each other and from the intercept.
/// </summary>
internal sealed class CrossProducts(int size)
{
    private const double Vanished = 1e-26;

    private readonly Wide[] upper = new Wide[size * size];
    private readonly double[] nonzeroWeight = new double[size];
    private readonly int[] filledColumns = new int[size];
    private readonly double[] filledValues = new double[size];

    public int Size => size;

    /// <summary>How many rows were added.</summary>
    public long Rows { get; private set; }

    /// <summary>Adds a row that is zero outside the given columns. Non-zero entries have distinct columns.</summary>
    public void Add(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, double weight)
    {
        int count = 0;
        for (int i = 0; i < columns.Length; i++)
        {
            if (values[i] != 0)
                (filledColumns[count], filledValues[count++]) = (columns[i], values[i]);
        }
        AddFilled(count, weight);
    }

    public void Add(ReadOnlySpan<double> row, double weight = 1)
    {
        int count = 0;
        for (int i = 0; i < row.Length; i++)
        {
            if (row[i] != 0)
                (filledColumns[count], filledValues[count++]) = (i, row[i]);
        }
        AddFilled(count, weight);
    }

    /// <summary>The root mean square of a column's non-zero entries: 1 for a dummy, however rare.</summary>
    public double TypicalSize(int column) =>
        nonzeroWeight[column] > 0 ? Math.Sqrt(upper[column * size + column].High / nonzeroWeight[column]) : 1;

    /// <summary>The same sums, with some columns uncorrelated with all others.</summary>
    public CrossProducts Apart(int[] columns)
    {
        var apart = new CrossProducts(size) { Rows = Rows };
        upper.CopyTo(apart.upper, 0);
        nonzeroWeight.CopyTo(apart.nonzeroWeight, 0);
        foreach (int column in columns)
        {
            foreach (int other in Enumerable.Range(0, size).Where(other => other != column))
                apart.upper[Math.Min(column, other) * size + Math.Max(column, other)] = default;
        }
        return apart;
    }

    /// <summary>The columns of an upper triangular R with R'R equal to the sum. Dependent columns are allowed.</summary>
    public double[][] Root()
    {
        Wide[] rest = [.. upper];
        double[][] root = [.. Enumerable.Range(0, size).Select(_ => new double[size])];
        for (int k = 0; k < size; k++)
        {
            Wide pivot = rest[k * size + k];
            if (pivot.High <= Vanished * upper[k * size + k].High)
                continue;
            double length = Math.Sqrt(pivot.High);
            root[k][k] = length;
            for (int i = k + 1; i < size; i++)
            {
                if (rest[k * size + i].High == 0)
                    continue;
                root[i][k] = rest[k * size + i].High / length;
                Wide factor = -(rest[k * size + i] / pivot);
                for (int j = i; j < size; j++)
                    rest[i * size + j] += factor * rest[k * size + j];
            }
        }
        return root;
    }

    private void AddFilled(int count, double weight)
    {
        Rows++;
        double scale = Math.Sqrt(weight);
        for (int i = 0; i < count; i++)
        {
            nonzeroWeight[filledColumns[i]] += weight;
            filledValues[i] *= scale;
            for (int j = 0; j <= i; j++)
            {
                int row = Math.Min(filledColumns[i], filledColumns[j]),
                    column = Math.Max(filledColumns[i], filledColumns[j]);
                upper[row * size + column] += Wide.Product(filledValues[i], filledValues[j]);
            }
        }
    }

    /// <summary>A number held as the unevaluated sum of two doubles (Dekker 1971).</summary>
    private readonly record struct Wide(double High, double Low)
    {
        public static Wide Product(double a, double b) => new(a * b, Math.FusedMultiplyAdd(a, b, -(a * b)));

        public static Wide operator -(Wide a) => new(-a.High, -a.Low);

        public static Wide operator +(Wide a, Wide b)
        {
            double sum = a.High + b.High,
                fromB = sum - a.High;
            return Normalized(sum, a.High - (sum - fromB) + (b.High - fromB) + a.Low + b.Low);
        }

        public static Wide operator *(Wide a, Wide b)
        {
            Wide product = Product(a.High, b.High);
            return Normalized(product.High, product.Low + a.High * b.Low + a.Low * b.High);
        }

        public static Wide operator /(Wide a, Wide b)
        {
            double quotient = a.High / b.High;
            return Normalized(quotient, (a + b * new Wide(-quotient, 0)).High / b.High);
        }

        private static Wide Normalized(double high, double low) => new(high + low, low - (high + low - high));
    }
}
