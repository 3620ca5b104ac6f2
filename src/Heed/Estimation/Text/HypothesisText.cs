using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>What became of one of the user's tests.</summary>
/// <param name="Name">The user's name for it.</param>
/// <param name="IsQuantity">Whether it is one function and no equation, so that its value is what is wanted.</param>
/// <param name="IsJoint">Whether it has several restrictions.</param>
internal sealed record TestOutcome(string Name, bool IsQuantity, bool IsJoint)
{
    public Interval Value { get; init; } = Interval.Undetermined;

    public double Statistic { get; init; } = double.NaN;

    public double Freedom { get; init; } = double.NaN;

    /// <summary>Why there is no test, if there is none.</summary>
    public string? Obstacle { get; init; }

    public bool IsCurved { get; init; }

    public double PValue => Obstacle is null ? JointTest.Tail(Statistic, (int)Freedom) : double.NaN;
}

/// <summary>What is said of the user's functions of the parameters.</summary>
internal static class HypothesisText
{
    public const string NoValue = "the data give it no finite value";
    public const string OnBoundary = "it reads a parameter that is on a boundary";
    public const string NoErrors = "the fit has no standard errors";
    public const string NoVariance = "it does not move smoothly with the estimated parameters";
    public const string AtEdge = "0 is the edge of a standard deviation's range";

    public static bool IsOwn(Diagnostic diagnostic) => diagnostic.Code is "wald_test" or "function_is_curved";

    public static Diagnostic Finding(TestOutcome test)
    {
        (string name, string value) = (Words.Quote(test.Name), test.Value.Describe(number => Words.Number(number)));
        string message =
            test is { IsQuantity: true, Value.IsDetermined: true }
                ? $"{name} is {value}{(test.Obstacle is null ? "" : $", and has no test: {test.Obstacle}")}."
            : test.Obstacle is not null ? $"{name} has no test: {test.Obstacle}."
            : $"{name} is {(test.PValue < 0.05 ? "" : "not ")}rejected at the 5% level (Wald statistic "
                + $"{Words.Number(test.Statistic)} with "
                + $"{Words.Count((int)test.Freedom, "degree")} of freedom, {JointTest.Describe(test.PValue)})"
                + (test.IsJoint ? "." : $": its sides differ by {value}.");
        return Diagnostic.Finding(
            "wald_test",
            message,
            ("name", test.Name),
            ("value", test.Value),
            ("statistic", test.Statistic),
            ("p_value", test.PValue)
        );
    }

    public static Diagnostic Curved(string name) =>
        Diagnostic.Warning(
            "function_is_curved",
            $"{Words.Quote(name)} is far from linear within its interval, so that and its p-value are rough. "
                + "To test a ratio, write it as a product: a = 2 * b for a / b = 2.",
            ("name", name)
        );
}
