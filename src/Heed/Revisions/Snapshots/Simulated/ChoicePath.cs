using System.Runtime.InteropServices;

namespace Heed.Snapshots;

/// <summary>A change of one agent's choice.</summary>
internal readonly record struct Jump(double Time, int Choice);

/// <summary>One agent's choices through a segment. The first entry is her choice at its start.</summary>
internal sealed class ChoicePath(Jump first)
{
    private readonly List<Jump> jumps = [first];

    /// <summary>The entry in force at the first time, followed by the changes up to the second.</summary>
    public ReadOnlySpan<Jump> Between(double from, double to)
    {
        ReadOnlySpan<Jump> all = CollectionsMarshal.AsSpan(jumps);
        return all.Length == 1 ? all : all[PositionAt(from)..(PositionAt(to) + 1)];
    }

    public int At(double time) => jumps[PositionAt(time)].Choice;

    public void Add(Jump jump) => jumps.Add(jump);

    /// <summary>Puts a stretch, laid out as by <see cref="Between"/>, in place of what is there.</summary>
    public void Replace(double from, double to, ReadOnlySpan<Jump> stretch)
    {
        int first = PositionAt(from);
        jumps.RemoveRange(first + 1, PositionAt(to) - first);
        jumps.InsertRange(first + 1, stretch[1..]);
        jumps[first] = jumps[first] with { Choice = stretch[0].Choice };
    }

    private int PositionAt(double time)
    {
        (int low, int high) = (0, jumps.Count - 1);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = jumps[middle].Time <= time ? (middle, high) : (low, middle - 1);
        }
        return low;
    }
}
