using System.Numerics;

namespace Heed.Adoption;

/// <summary>
/// A part of a block with windows in which the same windows are open, and no rate changes but by their adoptions. Its states
/// are the subsets of the open adopters, held as bits.
/// </summary>
/// <param name="Length">How long it lasts.</param>
/// <param name="Open">Their positions in the block: first those who were open before, in the same order.</param>
/// <param name="Kept">The bits of those in the segment before.</param>
/// <param name="Clocks">The clocks that run in it.</param>
/// <param name="Rings">The clocks that rang as it began, at a known time.</param>
internal sealed record WindowSegment(double Length, int[] Open, uint Kept, SubsetTables Clocks, SubsetTable[] Rings)
{
    public int States => 1 << Open.Length;

    /// <summary>
    /// For each state in which it can begin, that state in the segment before: whoever's window closed has adopted.
    /// </summary>
    public int[] Origins(int statesBefore)
    {
        var origins = new int[1 << BitOperations.PopCount(Kept)];
        uint closed = (uint)(statesBefore - 1) ^ Kept;
        for (uint state = 0, spread = 0; state < origins.Length; state++, spread = spread - Kept & Kept)
            origins[state] = (int)(spread | closed);
        return origins;
    }
}
