using Heed.Estimation;

namespace Heed.Tests.Support;

internal static class Expect
{
    public static void Close(double expected, double actual, double relative, double absolute = 0, string what = "value") =>
        Assert.True(
            Math.Abs(actual - expected) <= absolute + relative * Math.Abs(expected),
            $"{what}: expected {expected:R}, got {actual:R}"
        );

    /// <summary>A derivative by Richardson's extrapolation of central differences, good to about 1e-10.</summary>
    public static double Derivative(Func<double, double> function, double at, double step = 1e-3)
    {
        double Central(double h) => (function(at + h) - function(at - h)) / (2 * h);
        return (4 * Central(step / 2) - Central(step)) / 3;
    }

    /// <summary>The one harness for gradients: every parameter's derivative against finite differences of the value.</summary>
    public static void GradientMatches(Problem problem, IReadOnlyDictionary<string, double> values)
    {
        Evaluation evaluation = problem.Evaluate(values);
        Assert.NotEmpty(evaluation.Gradient);
        foreach ((string name, double slope) in evaluation.Gradient)
        {
            double Moved(double value) =>
                problem.Evaluate(new Dictionary<string, double>(values) { [name] = value }).LogLikelihood;
            Close(Derivative(Moved, values[name]), slope, 1e-6, 1e-8 * Math.Abs(evaluation.LogLikelihood), name);
        }
    }

    /// <summary>
    /// Every true value lies within 4 standard errors, which chance alone breaks once in 16,000, and the errors are small
    /// enough for that to mean something.
    /// </summary>
    public static void Recovers(FitResult fit, IReadOnlyDictionary<string, double> truth, double largestError)
    {
        Assert.True(fit.Converged, string.Join(' ', fit.Warnings));
        foreach ((string name, double value) in truth)
        {
            Assert.True(fit[name].StdError < largestError, $"{name} has the standard error {fit[name].StdError}");
            Close(value, fit[name].Estimate, 0, 4 * fit[name].StdError!.Value, name);
        }
    }

    public static InputException Refusal(Action action, params string[] parts)
    {
        InputException error = Assert.Throws<InputException>(action);
        Assert.All(parts, part => Assert.Contains(part, error.Message));
        return error;
    }
}
