namespace Heed.Custom;

/// <summary>
/// A model of your own, for <c>Study.Open</c>. You give one agent's likelihood as a function of linear indices, and Heed supplies
/// the files, formulas, search, standard errors, bootstrap, scenarios and reports. Agents are independent of each other.
/// </summary>
/// <remarks>
/// Every method concerns one agent. Its <c>indices</c> hold one array for each equation, with an entry for each of her
/// observations in the order of the file. The methods are called from several threads at once.
/// </remarks>
/// <param name="name">The value of the key "model" in a model file.</param>
/// <param name="outcome">The column of the observations that the model explains.</param>
/// <param name="equations">The names of its equations. Each is a section of the model file with a formula, by default 1.</param>
public abstract class CustomModel(string name, string outcome, params string[] equations)
{
    /// <summary>The value of the key "model" in a model file.</summary>
    public string Name => name;

    internal string Outcome => outcome;

    internal IReadOnlyList<string> Equations { get; } = [.. equations];

    internal string? FaultOf(double outcome) => Refuse(outcome);

    internal double ValueOf(double[] outcomes, double[][] indices, double[][] slopes) => LogLikelihood(outcomes, indices, slopes);

    internal IReadOnlyDictionary<string, double[]> QuantitiesOf(double[][] indices) => Predict(indices);

    internal double[] Draw(double[][] indices, Random random) => Simulate(indices, random);

    /// <summary>What is wrong with an outcome, as in "is not a count"; null where it can happen.</summary>
    protected virtual string? Refuse(double outcome) => null;

    /// <summary>
    /// The log-likelihood of her outcomes. It adds its derivative in each index to the slopes, which begin at 0.
    /// </summary>
    protected abstract double LogLikelihood(double[] outcomes, double[][] indices, double[][] slopes);

    /// <summary>The quantities to predict and to compare between scenarios, by name, with a value for each observation.</summary>
    protected abstract IReadOnlyDictionary<string, double[]> Predict(double[][] indices);

    /// <summary>Draws her outcomes, with no other source of chance than the one given.</summary>
    protected abstract double[] Simulate(double[][] indices, Random random);
}
