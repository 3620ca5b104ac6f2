namespace Heed.Identify;

/// <summary>
/// The differences of ln P in section 3.1 of Kashaev, Lazzati and Xiao (2026), on one agent's table. Agents are given by their
/// positions among those tracked. A test is null where the cells that it needs are empty.
/// </summary>
internal interface IDifferences
{
    /// <summary>Whether b's moving to an alternative changes its probability (Proposition 3.1).</summary>
    TestResult? Effect(int b);

    /// <summary>Whether that effect changes when another peer moves to a different alternative (3.2).</summary>
    TestResult? DependsOnRivals(int b);

    /// <summary>Whether b's effect differs from c's (3.2).</summary>
    TestResult? Differ(int b, int c);

    /// <summary>Whether b's effect changes when c moves to the same alternative (3.3).</summary>
    TestResult? Interact(int b, int c);

    /// <summary>Whether the difference between b's and c's effects changes when d moves to the same alternative (3.3).</summary>
    TestResult? DifferenceInteracts(int b, int c, int d);

    /// <summary>Whether b's choice changes the probability of the default.</summary>
    TestResult? MovesDefault(int b);
}
