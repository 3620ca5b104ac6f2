using System.Runtime.CompilerServices;

namespace Heed.Formulas;

/// <summary>
/// Gathers the slopes of design rows that recur close together, so that each row is added to the gradient once and not at every
/// use.
/// </summary>
internal sealed class RowSlopes(DistinctRows rows)
{
    private const int Slots = 128;

    private readonly (int Row, double Slope)[] waiting = new (int, double)[Slots];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double[] gradient, int row, double slope)
    {
        ref (int Row, double Slope) slot = ref waiting[row & (Slots - 1)];
        if (slot.Row != row)
        {
            if (slot.Slope != 0)
                rows.AddTo(gradient, slot.Row, slot.Slope);
            slot = (row, 0);
        }
        slot.Slope += slope;
    }

    /// <summary>Adds what still waits. The gradient is complete only after this.</summary>
    public void Flush(double[] gradient)
    {
        foreach (ref (int Row, double Slope) slot in waiting.AsSpan())
        {
            if (slot.Slope != 0)
                rows.AddTo(gradient, slot.Row, slot.Slope);
            slot.Slope = 0;
        }
    }
}
