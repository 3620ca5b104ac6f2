using System.Numerics;

namespace Heed.Numerics;

/// <summary>Numbers distinct tuples of one width in the order first seen, with no object per tuple.</summary>
internal sealed class TupleIndex(int width)
{
    // Pages, so that growth never holds two copies of millions of tuples.
    private const int PageShift = 10;
    private const int PageMask = (1 << PageShift) - 1;

    private readonly List<long[]> pages = [];
    private (uint Hash, int NumberPlusOne)[] slots = new (uint, int)[16];

    public int Count { get; private set; }

    public ReadOnlySpan<long> this[int number] => pages[number >> PageShift].AsSpan((number & PageMask) * width, width);

    /// <summary>The tuple's number. Safe on several threads only for tuples already seen.</summary>
    public int Intern(ReadOnlySpan<long> tuple)
    {
        uint hash = Hash(tuple);
        int mask = slots.Length - 1,
            slot = (int)(hash & mask);
        for (; slots[slot].NumberPlusOne != 0; slot = (slot + 1) & mask)
        {
            if (slots[slot].Hash == hash && tuple.SequenceEqual(this[slots[slot].NumberPlusOne - 1]))
                return slots[slot].NumberPlusOne - 1;
        }
        if ((Count & PageMask) == 0)
            pages.Add(new long[width << PageShift]);
        tuple.CopyTo(pages[^1].AsSpan((Count & PageMask) * width));
        slots[slot] = (hash, ++Count);
        if (Count > slots.Length / 2)
            Grow();
        return Count - 1;
    }

    private static uint Hash(ReadOnlySpan<long> tuple)
    {
        const ulong Odd = 0x9E3779B97F4A7C15;
        ulong hash = 0;
        foreach (long entry in tuple)
            hash = BitOperations.RotateLeft((hash ^ (ulong)entry) * Odd, 29);
        return (uint)(hash * Odd >> 32);
    }

    private void Grow()
    {
        var larger = new (uint Hash, int NumberPlusOne)[2 * slots.Length];
        int mask = larger.Length - 1;
        foreach (var entry in slots)
        {
            if (entry.NumberPlusOne == 0)
                continue;
            int slot = (int)(entry.Hash & mask);
            while (larger[slot].NumberPlusOne != 0)
                slot = (slot + 1) & mask;
            larger[slot] = entry;
        }
        slots = larger;
    }
}
