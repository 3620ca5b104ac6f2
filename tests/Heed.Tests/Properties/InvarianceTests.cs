using Heed.Estimation;

namespace Heed.Tests.Properties;

/// <summary>What must hold of every model's log-likelihood and gradient, on any data and at any parameters.</summary>
public class InvarianceTests
{
    // A shared clock rings once for both copies, and ranks across everyone order one copy against the other.
    private static readonly string[] TiedTogether = ["expansion: shared clock", "adoption: order across everyone"];

    public static TheoryData<string> Kinds => [.. Worlds.Kinds.Keys];

    public static TheoryData<string> SeparableKinds => [.. Worlds.Kinds.Keys.Except(TiedTogether)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void New_names_change_nothing(string kind) =>
        World.ForAll(Worlds.Kinds[kind], world => AssertMultiple(1, world, world.Relabelled()));

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_order_of_rows_changes_nothing(string kind) =>
        World.ForAll(Worlds.Kinds[kind], world => AssertMultiple(1, world, world.Shuffled()));

    [Theory]
    [MemberData(nameof(SeparableKinds))]
    public void Two_separate_copies_count_twice(string kind) =>
        World.ForAll(Worlds.Kinds[kind], world => AssertMultiple(2, world, world.Doubled()));

    private static void AssertMultiple(double factor, World original, World changed)
    {
        (Evaluation expected, Evaluation actual) = (original.Evaluate(), changed.Evaluate());
        Assert.True(double.IsFinite(expected.LogLikelihood));
        Assert.Contains(expected.Gradient.Values, slope => slope != 0);
        Expect.Close(factor * expected.LogLikelihood, actual.LogLikelihood, 1e-9, 1e-9, "log-likelihood");
        Assert.Equal(expected.Gradient.Keys, actual.Gradient.Keys);
        foreach ((string name, double slope) in expected.Gradient)
            Expect.Close(factor * slope, actual.Gradient[name], 1e-8, 1e-8, name);
    }
}
