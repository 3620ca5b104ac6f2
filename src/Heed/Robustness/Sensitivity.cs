using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Robustness;

/// <summary>
/// How strong a trait that peers share must be to explain an effect away: the E-value of VanderWeele and Ding (2017).
/// </summary>
internal sealed class Sensitivity
{
    private readonly List<Row> rows = [];

    /// <summary>The finding is of the last model's surest effect.</summary>
    public Sensitivity(IEnumerable<RefittedModel> models, Workers workers)
    {
        foreach (RefittedModel model in models.Where(one => one.Fit.Converged))
        {
            (string[] names, Func<double[], double[]> logRatios) = model.Problem.InfluenceModel!.PerPeer();
            Interval[] ratios = new Uncertainty(model.Problem.Parameters, model.Fit).Delta(logRatios, workers.Serial);
            rows.AddRange(
                from k in Enumerable.Range(0, names.Length)
                where
                    ratios[k].IsDetermined && ratios[k].Value != 0 && double.IsFinite(Math.Exp(ratios[k].Upper - ratios[k].Lower))
                select new Row(model.Name, names[k], ratios[k].Map(Math.Exp))
            );
        }
    }

    public IEnumerable<ResultTable> Tables =>
        rows.Count == 0
            ? []
            :
            [
                new ResultTable(
                    "sensitivity",
                    "What each peer goes with, and the strength of a shared trait that would explain it away",
                    new Table()
                        .With("model", rows.Select(row => row.Model))
                        .With("peer_on", rows.Select(row => row.Name))
                        .With("ratio", rows.Select(row => row.Ratio.Value))
                        .With("lower", rows.Select(row => row.Ratio.Lower))
                        .With("upper", rows.Select(row => row.Ratio.Upper))
                        .With("e_value", rows.Select(row => EValue(row.Ratio.Value)))
                        .With("e_value_of_interval", rows.Select(row => row.OfInterval))
                ),
            ];

    public IEnumerable<Diagnostic> Findings =>
        rows.Count > 0 && rows.Where(row => row.Model == rows[^1].Model).MaxBy(row => row.OfInterval) is { } surest
            ? [RobustText.Sensitivity(surest.Model, surest.Name, surest.Ratio, EValue(surest.Ratio.Value), surest.OfInterval)]
            : [RobustText.NoSensitivity];

    public static double EValue(double ratio) => ratio < 1 ? EValue(1 / ratio) : ratio + Math.Sqrt(ratio * (ratio - 1));

    private sealed record Row(string Model, string Name, Interval Ratio)
    {
        public double OfInterval => EValue(Math.Clamp(1, Ratio.Lower, Ratio.Upper));
    }
}
