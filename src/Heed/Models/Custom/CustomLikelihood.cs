using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Custom;

/// <summary>The sum of a custom model's terms, one an agent.</summary>
internal sealed class CustomLikelihood(CustomSample sample, int parameterCount) : ILikelihood
{
    private readonly double[][] outcomes = Read(sample);

    public long Observations => sample.Data.Observations.RowCount;

    public bool IsConcave => false;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers) =>
        workers.Sum(sample.Observed.Length, 256, gradient, (first, end, part) =>
            sample.Observed[first..end].Sum(agent => Add(agent, parameters, part))
        );

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers)
    {
        var gradient = new double[parameterCount];
        return sample.Observed.Select(agent => new UnitTerm(agent, Add(agent, parameters, gradient), Score.Take(gradient)));
    }

    public int[] ClusterOfUnit(string cluster) =>
        [.. sample.Agents.ClusterOfAgent(cluster).Select((number, agent) => sample.RowsOf[agent].Length > 0 ? number : -1)];

    public CrossProducts DesignMoments()
    {
        var moments = new CrossProducts(parameterCount);
        foreach (CustomEquation equation in sample.Equations)
        {
            var usage = new double[equation.Rows.Count];
            Array.ForEach(equation.RowOf, row => usage[row]++);
            equation.Rows.AddMoments(moments, usage);
        }
        return moments;
    }

    public InputException? FindImpossible(double[] parameters, Workers workers) =>
        ByUnit(parameters, workers)
            .Where(term => !double.IsFinite(term.Value))
            .Select(term => sample.Data.Observations.Origin.Error(
                sample.RowsOf[term.Unit][0],
                $"At these parameters, the outcomes of agent {Words.Quote(sample.Agents.Labels[term.Unit])} have no probability.",
                "Check the parameters against the units of the data."
            ))
            .FirstOrDefault();

    private static double[][] Read(CustomSample sample)
    {
        Column column = sample.Data.Observations.Require(sample.Model.Outcome);
        double At(int row) =>
            sample.Model.FaultOf(column.Number(row)) is { } fault
                ? throw column.Error(row, $"{fault}.", "Correct it.")
                : column.Number(row);
        return [.. sample.RowsOf.Select(rows => Array.ConvertAll(rows, At))];
    }

    private double Add(int agent, double[] parameters, double[] gradient)
    {
        int[] rows = sample.RowsOf[agent];
        double[][] slopes = [.. sample.Equations.Select(_ => new double[rows.Length])];
        double value = sample.Model.ValueOf([.. outcomes[agent]], sample.Indices(agent, parameters), slopes);
        foreach ((CustomEquation equation, double[] own) in sample.Equations.Zip(slopes))
        {
            for (int k = 0; k < rows.Length; k++)
                equation.Rows.AddTo(gradient, equation.RowOf[rows[k]], own[k]);
        }
        return value;
    }
}
