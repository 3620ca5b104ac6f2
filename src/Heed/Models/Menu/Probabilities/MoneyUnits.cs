using System.Numerics;
using System.Runtime.CompilerServices;

namespace Heed.Menu;

/// <summary>Turns an index in money, in which the price has the coefficient -1, into utility (Train and Weeks 2005).</summary>
internal sealed class MoneyUnits(MenuSystem system, int blocks)
{
    private readonly int term = system.Utility.Terms.OfColumn[system.Utility.ScaleColumn!.Value];
    private readonly double ofPrice = -1 / system.Utility.Money!.Slopes[0][0];
    private readonly double[] coefficients = new double[system.Slots.Count];
    private readonly Vector<double>[] fixedScale = new Vector<double>[blocks], fixedSlope = new Vector<double>[blocks];
    private Vector<double>[] inMoney = [];

    public int Slot { get; } = system.ScaleSlot!.Value;

    /// <summary>The slots, with the price's coefficient in the place of the scale.</summary>
    public double[] Coefficients(double[] slots)
    {
        slots.CopyTo(coefficients, 0);
        coefficients[Slot] = ofPrice;
        Array.Fill(fixedScale, Vector.Create(slots[Slot]));
        return coefficients;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scale(IndexGrid grid, Tastes tastes)
    {
        if (inMoney.Length < grid.Used)
            inMoney = new Vector<double>[grid.Index.Length];
        Vector<double>[] scale = term < 0 ? fixedScale : tastes.Coefficient(term);
        for (int row = 0; row < grid.Used; row += blocks)
        {
            for (int block = 0; block < blocks; block++)
                grid.Index[row + block] = scale[block] * (inMoney[row + block] = grid.Index[row + block]);
        }
    }

    /// <summary>
    /// Turns the slopes in utility into slopes in money. Returns the weighted slope in a scale that is not random.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Unscale(IndexGrid grid, Tastes tastes, Vector<double>[] weights)
    {
        Array.Clear(fixedSlope);
        (Vector<double>[] scale, Vector<double>[] slope) =
            term < 0 ? (fixedScale, fixedSlope) : (tastes.Coefficient(term), tastes.Slope(term));
        for (int row = 0; row < grid.Used; row += blocks)
        {
            for (int block = 0; block < blocks; block++)
            {
                slope[block] += grid.Slopes[row + block] * inMoney[row + block];
                grid.Slopes[row + block] *= scale[block];
            }
        }
        return Numerics.Dense.Dot(IndexGrid.Lanes(fixedSlope), IndexGrid.Lanes(weights));
    }
}
