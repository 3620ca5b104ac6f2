using System.Collections.ObjectModel;
using Heed.Data;
using Heed.Diagnostics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>A fitted model: the estimates, the evidence for them, and all that is needed to use them on new data.</summary>
public sealed record FitResult
{
    internal FitResult() { }

    /// <summary>The model's name, such as "peers".</summary>
    public string Model { get; internal init; } = "";

    /// <summary>Whether the gradient and the Hessian show a maximum.</summary>
    public bool Converged { get; internal init; }

    /// <summary>The log-likelihood at the estimates.</summary>
    public double LogLikelihood { get; internal init; }

    /// <summary>The sample size.</summary>
    public long Observations { get; internal init; }

    /// <summary>The number of free parameters, less one for each flat direction.</summary>
    public int DegreesOfFreedom { get; internal init; }

    /// <summary>Akaike's information criterion.</summary>
    public double Aic => 2 * DegreesOfFreedom - 2 * LogLikelihood;

    /// <summary>Schwarz's information criterion.</summary>
    public double Bic => Math.Log(Math.Max(1, Observations)) * DegreesOfFreedom - 2 * LogLikelihood;

    /// <summary>The log-likelihood of a model with equal shares and constant rates; null where the model has none.</summary>
    public double? NullLogLikelihood { get; internal init; }

    /// <summary>McFadden's 1 - ln L / ln L0 or, for events at exact times, 1 - exp(-2 (ln L - ln L0) / observations).</summary>
    public double? RhoSquared { get; internal init; }

    /// <summary>The coefficient table.</summary>
    public IReadOnlyList<ParameterEstimate> Parameters { get; internal init; } = [];

    /// <summary>The estimates by name, as <see cref="Problem.Evaluate"/> and <see cref="Problem.Predict"/> take them.</summary>
    public IReadOnlyDictionary<string, double> Values => Parameters.ToDictionary(row => row.Name, row => row.Estimate);

    /// <summary>
    /// The covariance matrix in the order of <see cref="Parameters"/>; null without standard errors. It is 0 for what is
    /// held, and a generalised inverse where a direction is flat, valid for identified combinations only.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>>? Covariance { get; internal init; }

    /// <summary>The kind of standard errors.</summary>
    public StandardErrors Errors { get; internal init; }

    /// <summary>Whether the peer effect is influence. Null without estimated peer terms, and where the check was off.</summary>
    public InfluenceResult? Influence { get; internal init; }

    /// <summary>What the fit shows, in plain sentences.</summary>
    public IReadOnlyList<string> Findings => [.. CodedFindings.Select(finding => finding.Message)];

    /// <summary>What to know before trusting the results, the most important first.</summary>
    public IReadOnlyList<string> Warnings => Diagnostic.WarningsIn(CodedWarnings);

    /// <summary>The warnings, notes and findings with their codes and values, the most important first.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics => Diagnostic.Ordered([.. CodedWarnings, .. CodedFindings]);

    /// <summary>The warnings and the notes.</summary>
    /// <summary>The ordinary estimates, as starting values for a model that has some of the same parameters.</summary>
    internal Dictionary<string, double> StartsFor(Func<string, bool> isFree) =>
        Parameters
            .Where(row => row.Status == ParameterStatus.Estimated && isFree(row.Name))
            .ToDictionary(row => row.Name, row => row.Estimate);

    internal IReadOnlyList<Diagnostic> CodedWarnings { get; init; } = [];

    internal IReadOnlyList<Diagnostic> CodedFindings { get; init; } = [];

    /// <summary>Further results, such as the links found by a search, by their names in JSON.</summary>
    public IReadOnlyDictionary<string, Table> Tables => ResultTable.ByName(Parts);

    internal IReadOnlyList<ResultTable> Parts { get; init; } = [];

    /// <summary>The model's own charts. They go into the report, and not into fit.json.</summary>
    internal IReadOnlyList<Plot> Plots { get; init => field = Plot.Drawable(value); } = [];

    /// <summary>Further facts about the fit, by topic, such as its simulation error.</summary>
    internal IReadOnlyDictionary<string, string> Details { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The seed of the fit's random draws; null in a file that does not store it.</summary>
    public long? Seed { get; internal init; }

    internal string? Cluster { get; init; }

    internal int? Clusters { get; init; }

    internal int Starts { get; init; }

    internal int StartsAtBest { get; init; }

    /// <summary>The length of the remaining Newton step, in standard errors; null where the Hessian is not finite.</summary>
    internal double? RemainingStep { get; init; }

    /// <summary>The rough standard error of a simulated log-likelihood; null where it is exact.</summary>
    internal double? SimulationError { get; init; }

    /// <summary>Changes of the parameters that leave the likelihood as it is; null in a stored fit that lists none.</summary>
    internal IReadOnlyList<double[]>? FlatDirections { get; init; }

    /// <summary>How many of the first flat directions stay flat however far they are followed.</summary>
    internal int StraightDirections { get; init; }

    /// <summary>
    /// Distant parameters that the data do not reject: where the profile of each boundary reaches its bound, the ends of
    /// plateaus,
    /// and other maxima that fit nearly as well. Null in a stored fit that lists none.
    /// </summary>
    internal IReadOnlyList<double[]>? PlausiblePoints { get; init; }

    /// <summary>The data as understood.</summary>
    internal IReadOnlyDictionary<string, string> Data { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The formulas and rules, by model-file key.</summary>
    internal IReadOnlyDictionary<string, string> Specification { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The levels of each categorical factor, by <c>equation.factor</c>.</summary>
    internal IReadOnlyDictionary<string, IReadOnlyList<string>> Levels { get; init; } =
        ReadOnlyDictionary<string, IReadOnlyList<string>>.Empty;

    /// <summary>One row of the coefficient table.</summary>
    public ParameterEstimate this[string name] =>
        Parameters.FirstOrDefault(row => row.Name == name)
        ?? throw new KeyNotFoundException(
            $"There is no parameter {Words.Quote(name)}. {Words.Choose(name, Parameters.Select(row => row.Name))}"
        );
}
