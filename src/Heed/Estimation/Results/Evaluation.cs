using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>The log-likelihood and its gradient at given parameters.</summary>
public sealed class Evaluation
{
    internal Evaluation(double logLikelihood, IReadOnlyDictionary<string, double> gradient) =>
        (LogLikelihood, Gradient) = (logLikelihood, gradient);

    /// <summary>The log-likelihood.</summary>
    public double LogLikelihood { get; }

    /// <summary>The derivative in each parameter, by name.</summary>
    public IReadOnlyDictionary<string, double> Gradient { get; }

    /// <summary>The standard error of a simulated log-likelihood; null where it is exact or not measured.</summary>
    public double? SimulationError { get; internal init; }

    /// <summary>What to know about the data and the model, the most important first.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; private init; } = [];

    internal string Model { get; private init; } = "";

    /// <summary>The parameters, in the order of the gradient.</summary>
    internal IReadOnlyList<double> Point { get; private init; } = [];

    /// <summary>The same numbers, with all that a report says beside them.</summary>
    internal Evaluation Of(string model, IReadOnlyList<double> point, IEnumerable<Diagnostic> diagnostics) =>
        new(LogLikelihood, Gradient)
        {
            SimulationError = SimulationError,
            Model = model,
            Point = point,
            Diagnostics = Diagnostic.Ordered(diagnostics),
        };
}
