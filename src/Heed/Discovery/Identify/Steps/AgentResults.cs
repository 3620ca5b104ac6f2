using Heed.Numerics;

namespace Heed.Identify;

/// <summary>All that identification establishes about one agent.</summary>
/// <param name="Group">Her peers.</param>
/// <param name="Cells">Her choices by their configuration.</param>
internal sealed record AgentResults(ReferenceGroup Group, Cell[] Cells)
{
    /// <summary>One verdict for each peer.</summary>
    public LinkVerdict[] Links { get; init; } = [];

    public (double Rate, double Error) Clock { get; init; }

    /// <summary>Her quantities, for each own choice that is told apart.</summary>
    public List<(int Own, Quantity Quantity, Interval Value)> Quantities { get; } = [];

    public List<(int Own, int[] Order, double Evidence)> Rankings { get; } = [];

    /// <summary>What is not identified, and why.</summary>
    public List<string> Gaps { get; } = [];

    /// <summary>The test of whether her own choice matters, where it is assumed not to.</summary>
    public TestResult? Habit { get; init; }
}
