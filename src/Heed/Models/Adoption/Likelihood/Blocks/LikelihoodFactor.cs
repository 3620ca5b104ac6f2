using System.Numerics.Tensors;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>One factor of the likelihood. Several threads may evaluate it at once.</summary>
internal abstract class LikelihoodFactor(RateEquation equation)
{
    public RateRows Rows { get; } = new(equation);

    /// <summary>
    /// The log of the factor, and its derivative in each row's index: the expected rings of the row's clock, less its rate
    /// times its expected exposure.
    /// </summary>
    public abstract (double Value, double[] Slopes) Evaluate(double[] parameters, Workers workers);

    protected static double[] Rates(double[] indices)
    {
        var rates = new double[indices.Length];
        TensorPrimitives.Exp<double>(indices, rates);
        return rates;
    }
}

/// <summary>The factor of a block, whose adopters' order is unknown.</summary>
internal abstract class BlockFactor(RateEquation equation, Block block) : LikelihoodFactor(equation)
{
    public Block Block => block;

    /// <summary>
    /// For each tier, the chance given the data that the adopter at one position moved before the one at another.
    /// </summary>
    public abstract Func<int, int, double>[] Precedence(double[] parameters, Workers workers);

    /// <summary>With windows: the chance given the data that the adopter at a position had moved by one of the cuts.</summary>
    public virtual Func<int, double, double> AdoptedBy(double[] parameters, Workers workers) => (_, _) => double.NaN;
}

/// <summary>Adoptions at known moments, and spells in which a rate is known to be constant.</summary>
internal sealed class KnownFactor(RateEquation equation) : LikelihoodFactor(equation)
{
    private readonly List<(int Rings, double From, double Exposure)> spells = [];

    public void Add(AdoptionClock clock, double[] tally, bool rings, double exposure)
    {
        Rows.Add(clock, tally);
        spells.Add((rings ? 1 : 0, clock.At, exposure));
    }

    public (double From, double To) SpanOf(int row) => (spells[row].From, spells[row].From + spells[row].Exposure);

    /// <summary>Returns the terms of some rows, and adds to the gradient.</summary>
    public double Add(int[] rows, double[] parameters, double[] gradient)
    {
        double value = 0;
        foreach (int row in rows)
        {
            double index = Rows.IndexOf(row, parameters),
                expected = Math.Exp(index) * spells[row].Exposure;
            value += spells[row].Rings * index - expected;
            Rows.AddTo(gradient, row, spells[row].Rings - expected);
        }
        return value;
    }

    public double[] ValuesByRow(double[] parameters) =>
        [.. Rows.Indices(parameters).Zip(spells, (index, spell) => spell.Rings * index - Math.Exp(index) * spell.Exposure)];

    public override (double Value, double[] Slopes) Evaluate(double[] parameters, Workers workers)
    {
        double[] indices = Rows.Indices(parameters),
            slopes = Rates(indices);
        double value = 0;
        for (int row = 0; row < slopes.Length; row++)
        {
            double expected = slopes[row] * spells[row].Exposure;
            value += spells[row].Rings * indices[row] - expected;
            slopes[row] = spells[row].Rings - expected;
        }
        return (value, slopes);
    }
}
