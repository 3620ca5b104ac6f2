using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Heed.Search;

/// <summary>Remembers a function of two small whole numbers: in an array where they are few, else in a dictionary.</summary>
internal sealed class PairMemo<T>(int rows, int columns, Func<int, int, T> compute)
    where T : struct
{
    private const int LargestArray = 1 << 16;

    private readonly T?[]? dense = (long)rows * columns <= LargestArray ? new T?[rows * columns] : null;
    private readonly Dictionary<(int, int), T?> sparse = [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Get(int row, int column)
    {
        ref T? slot = ref dense is null
            ? ref CollectionsMarshal.GetValueRefOrAddDefault(sparse, (row, column), out _)
            : ref dense[row * columns + column];
        return slot ??= compute(row, column);
    }
}
