using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Custom;

/// <summary>A custom model bound to its data.</summary>
internal sealed class CustomProblem : Problem
{
    private readonly string[] formulas;

    public CustomProblem(CustomModel model, string[] formulas, CustomData data, FitResult? earlier)
        : base(model.Name, earlier)
    {
        if (data.Observations.RowCount == 0)
            throw data.Observations.Origin.Error("There are no observations.", $"Give one row for each: agent, {model.Outcome}.");
        (this.formulas, Sample) = (formulas, new CustomSample(model, formulas, data, Description));
        Parameters = [.. Sample.Equations.SelectMany(equation => equation.ParametersAt(0))];
        Description.Data["agents"] = Words.Count(Sample.Agents.Count);
        Description.Data["observations"] = Words.Count(data.Observations.RowCount);
        Description.Data["links"] = EdgeList.Describe(Sample.Network);
        Description.CompareWithEarlier();
    }

    public CustomSample Sample { get; }

    internal override IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The same model, with the same categories, on changed data.</summary>
    public CustomSample On(CustomData data, Network network) =>
        new(Sample.Model, formulas, data, Description.ForChangedData(), network);

    /// <summary>The observations with new outcomes.</summary>
    public Table Simulate(double[] parameters, long seed)
    {
        Table table = Sample.Data.Observations;
        var random = new Random(new RandomStream(seed, "outcomes").Below(int.MaxValue));
        return table.With(table.Find(Sample.Model.Outcome)?.Name ?? Sample.Model.Outcome, Sample.Simulate(parameters, random));
    }

    internal override ILikelihood Likelihood(RunOptions options, Workers workers) =>
        new CustomLikelihood(Sample, Parameters.Count);

    private protected override Table Predictions(Uncertainty parameters, RunOptions options)
    {
        Table agents = new Table().With("agent", Labels.In(Sample.Data.Observations.Require("agent")));
        return parameters.Blanked(
            point => Sample.Predict(point).Aggregate(agents, (table, quantity) => table.With(quantity.Key, quantity.Value)),
            new Workers(options)
        );
    }

    private protected override IEnumerable<Diagnostic> Findings(FitResult fit) => [];

    private protected override string? MeaningOfBoundary(int parameter, ParameterEstimate estimate) => null;
}
