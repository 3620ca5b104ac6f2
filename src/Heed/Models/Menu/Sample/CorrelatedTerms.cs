using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// One equation's correlated random terms. The slot of a pair holds their correlation or, during a fit, the angle whose cosine is
/// their correlation given the earlier terms. Any angles give a valid matrix (Pinheiro and Bates 1996).
/// </summary>
/// <param name="Equation">The equation's name.</param>
/// <param name="Terms">The random terms, in the order that the user listed them.</param>
/// <param name="FirstSlot">The slot of the first pair.</param>
internal sealed record CorrelatedTerms(string Equation, int[] Terms, int FirstSlot)
{
    // What a singular matrix may lose on its way through a file.
    private const double Rounding = 1e-7;

    public int Count => Terms.Length * (Terms.Length - 1) / 2;

    /// <summary>Each pair of positions among the terms, in the order of the slots.</summary>
    public IEnumerable<(int Slot, int Earlier, int Later)> Pairs =>
        from later in Enumerable.Range(1, Terms.Length - 1)
        from earlier in Enumerable.Range(0, later)
        select (FirstSlot + later * (later - 1) / 2 + earlier, earlier, later);

    /// <summary>
    /// The lower-triangular root of the matrix. Correlations that cannot hold together are moved until they can.
    /// </summary>
    /// <param name="slots">A class's slots.</param>
    /// <param name="isAngle">Which of them hold angles; null for none.</param>
    public CorrelationRoot Root(double[] slots, bool[]? isAngle)
    {
        var none = new Dual(0, new double[Count]);
        Dual[][] root = [.. Terms.Select((_, row) => Enumerable.Repeat(none with { Value = 1 }, row + 1).ToArray())];
        (var angles, bool isValid) = (new double[Count], true);
        foreach ((int slot, int j, int i) in Pairs)
        {
            // The diagonal holds the length that the row has left.
            Dual rest = root[i][i], own = new(slots[slot], Dense.Unit(Count, slot - FirstSlot)), cosine, sine;
            if (isAngle?[slot] == true)
            {
                (double sin, double cos) = own.Value == Math.PI ? (0, -1) : Math.SinCos(own.Value);
                (cosine, sine) = (own.Through(cos, -sin), own.Through(sin, cos));
            }
            else
            {
                Dual room = root[j][j].Times(rest);
                for (int k = 0; k < j; k++)
                    own = own.Less(root[i][k].Times(root[j][k]));
                isValid &= Math.Abs(own.Value) <= room.Value + Rounding;
                cosine = room.Value > Rounding ? own.Times(room.Through(1 / room.Value, -1 / (room.Value * room.Value))) : none;
                cosine = cosine with { Value = Math.Clamp(cosine.Value, -1, 1) };
                double sin = Math.Sqrt(1 - cosine.Value * cosine.Value);
                sine = cosine.Through(sin, sin > Rounding ? -cosine.Value / sin : 0);
            }
            (root[i][j], root[i][i]) = (rest.Times(cosine), rest.Times(sine));
            angles[slot - FirstSlot] = Math.Atan2(sine.Value, cosine.Value);
        }
        return new CorrelationRoot(
            [.. root.Select(row => Array.ConvertAll(row, entry => entry.Value))],
            [.. root.Select(row => Array.ConvertAll(row, entry => entry.Slopes))],
            angles,
            isValid
        );
    }

    /// <summary>A number with its derivative in each pair's slot.</summary>
    private readonly record struct Dual(double Value, double[] Slopes)
    {
        public Dual Through(double value, double slope) => new(value, Dense.Scaled(Slopes, slope));

        public Dual Times(Dual other) =>
            new(Value * other.Value, Dense.Step(Dense.Scaled(Slopes, other.Value), Value, other.Slopes));

        public Dual Less(Dual other) => new(Value - other.Value, Dense.Step(Slopes, -1, other.Slopes));
    }
}

/// <summary>The root L of a correlation matrix L L'.</summary>
/// <param name="Rows">Each row, up to the diagonal.</param>
/// <param name="Slopes">For each entry, its derivative in each pair's slot.</param>
/// <param name="Angles">Each pair's angle.</param>
/// <param name="IsValid">Whether the correlations could hold together as they were given.</param>
internal sealed record CorrelationRoot(double[][] Rows, double[][][] Slopes, double[] Angles, bool IsValid)
{
    public double Correlation(int one, int other)
    {
        int shared = Math.Min(one, other) + 1;
        return Math.Clamp(Dense.Dot(Rows[one].AsSpan(0, shared), Rows[other].AsSpan(0, shared)), -1, 1);
    }
}
