using Heed.Data;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>The user's functions of the parameters, with intervals by the delta method and Wald tests against 0.</summary>
internal sealed class Hypotheses
{
    private const string TableName = "tests";
    private const string Separator = " ; ";

    // In standard errors.
    private const double Step = 1e-4;

    // A function that bends by this share of its interval's half-width within that interval is not nearly linear.
    private const double Curved = 0.3;

    private readonly (string Name, ParameterFunction[] Functions)[] tests;

    /// <summary>Compiles the functions, so that a slip is found before the fit.</summary>
    public Hypotheses(IReadOnlyDictionary<string, IReadOnlyList<string>> given, IReadOnlyList<string> names) =>
        tests =
        [
            .. given.Select(test =>
                test.Value.Count > 0
                    ? (test.Key, test.Value.Select(text => new ParameterFunction(text, names, $"tests.{test.Key}")).ToArray())
                    : throw InputException.AtKey(
                        $"tests.{test.Key}",
                        "There is nothing to test.",
                        "Give a function of the parameters."
                    )
            ),
        ];

    /// <summary>A fit whose covariance matrix has changed, with its tests made anew.</summary>
    public static FitResult Renewed(FitResult fit)
    {
        if (fit.Tables.GetValueOrDefault(TableName) is not { } table)
            return fit;
        var given = new OrderedDictionary<string, IReadOnlyList<string>>(
            table
                .Text("name")
                .Zip(
                    table.Text("function"),
                    (name, text) => KeyValuePair.Create<string, IReadOnlyList<string>>(name, text.Split(Separator))
                )
        );
        return new Hypotheses(given, [.. fit.Parameters.Select(row => row.Name)]).AddTo(
            fit with
            {
                Parts = [.. fit.Parts.Where(part => part.Name != TableName)],
                CodedFindings = [.. fit.CodedFindings.Where(one => !HypothesisText.IsOwn(one))],
                CodedWarnings = [.. fit.CodedWarnings.Where(one => !HypothesisText.IsOwn(one))],
            }
        );
    }

    public FitResult AddTo(FitResult fit)
    {
        if (tests.Length == 0 || !fit.Converged)
            return fit;
        TestOutcome[] rows = Array.ConvertAll(tests, test => Run(test.Name, test.Functions, fit));
        Table table = new Table()
            .With("name", rows.Select(row => row.Name))
            .With("function", tests.Select(test => string.Join(Separator, test.Functions.Select(function => function.Text))))
            .With("estimate", rows.Select(row => row.Value.Value))
            .With("std_error", rows.Select(row => (row.Value.Upper - row.Value.Value) / Confidence.NormalQuantile))
            .With("lower", rows.Select(row => row.Value.Lower))
            .With("upper", rows.Select(row => row.Value.Upper))
            .With("statistic", rows.Select(row => row.Statistic))
            .With("df", rows.Select(row => row.Freedom))
            .With("p_value", rows.Select(row => row.PValue));
        return fit with
        {
            Parts = [.. fit.Parts, new ResultTable(TableName, "Functions of the parameters, with Wald tests of 0", table)],
            CodedFindings = [.. fit.CodedFindings, .. rows.Select(HypothesisText.Finding)],
            CodedWarnings =
            [
                .. fit.CodedWarnings,
                .. rows.Where(row => row.IsCurved).Select(row => HypothesisText.Curved(row.Name)),
            ],
        };
    }

    private static TestOutcome Run(string name, ParameterFunction[] functions, FitResult fit)
    {
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)];
        double[] Values(double[] at) => Array.ConvertAll(functions, function => function.At(at));
        (double[] values, var outcome) = (
            Values(point),
            new TestOutcome(name, functions is [{ IsEquation: false }], functions.Length > 1)
        );
        ParameterEstimate[] read =
        [
            .. functions.SelectMany(function => function.Parameters).Distinct().Select(index => fit.Parameters[index]),
        ];
        var uncertainty = new Uncertainty([.. fit.Parameters.Select(row => new Parameter(row.Name))], fit);
        if (
            read.Any(row => row.IsInfinite)
            || !values.All(double.IsFinite)
            || uncertainty.Undetermined(Values, new Workers().Serial).Count > 0
        )
            return outcome with { Obstacle = HypothesisText.NoValue };
        outcome = outcome with { Value = functions.Length == 1 ? new Interval(values[0]) : Interval.Undetermined };
        if (read.Any(row => row.AtBoundary))
            return outcome with { Obstacle = HypothesisText.OnBoundary };
        if (fit.Covariance?.Select(row => row.ToArray()).ToArray() is not { } covariance)
            return outcome with { Obstacle = HypothesisText.NoErrors };

        double[][] gradients = Array.ConvertAll(functions, function => Gradient(function, point, covariance));
        double[][] paths = Array.ConvertAll(gradients, gradient => Dense.Apply(covariance, gradient));
        double[] errors = [.. gradients.Zip(paths, (gradient, path) => Math.Sqrt(Dense.Dot(gradient, path)))];
        if (!errors.All(error => error > 0 && double.IsFinite(error)))
            return outcome with { Obstacle = HypothesisText.NoVariance };

        // A restriction that repeats others adds no degree of freedom.
        var axes = Dense
            .Eigen([
                .. gradients.Select(
                    (gradient, i) => paths.Select((path, j) => Dense.Dot(gradient, path) / (errors[i] * errors[j])).ToArray()
                ),
            ])
            .Where(pair => pair.Value > 1e-9)
            .ToArray();
        double[] ratios = [.. values.Zip(errors, (value, error) => value / error)];
        double statistic = axes.Sum(pair => Math.Pow(Dense.Dot(pair.Vector, ratios), 2) / pair.Value);
        bool Bends(int k, int sign)
        {
            double reach = sign * Confidence.NormalQuantile * errors[k];
            double there = functions[k].At(Dense.Step(point, reach / (errors[k] * errors[k]), paths[k]));
            return !(Math.Abs(there - values[k] - reach) < Curved * Math.Abs(reach));
        }

        // No standard deviation lies below 0, so a test of that value is not chi-squared.
        bool isAtEdge = functions.Any(function =>
            function.Parameters.All(index => fit.Parameters[index].Name.Contains(".sd(", StringComparison.Ordinal))
            && function.Parameters.Length == 1
            && function.At(new double[point.Length]) == 0
        );
        return outcome with
        {
            Value =
                functions.Length == 1 ? Interval.Around(values[0], Confidence.NormalQuantile * errors[0]) : Interval.Undetermined,
            Statistic = isAtEdge ? double.NaN : statistic,
            Freedom = axes.Length,
            Obstacle = isAtEdge ? HypothesisText.AtEdge : null,
            IsCurved = Enumerable.Range(0, functions.Length).Any(k => Bends(k, 1) || Bends(k, -1)),
        };
    }

    private static double[] Gradient(ParameterFunction function, double[] point, double[][] covariance)
    {
        var gradient = new double[point.Length];
        foreach (int index in function.Parameters.Where(index => covariance[index][index] > 0))
        {
            (double step, double[] unit) = (Step * Math.Sqrt(covariance[index][index]), Dense.Unit(point.Length, index));
            gradient[index] =
                (function.At(Dense.Step(point, step, unit)) - function.At(Dense.Step(point, -step, unit))) / (2 * step);
        }
        return gradient;
    }
}
