using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>
/// The shocks as a fit estimates them, in two of its tables. Given the parameters they are normal, around a mode that moves
/// linearly with those. So they join the parameters as further estimates, with a joint covariance.
/// </summary>
internal static class FittedShocks
{
    public const string TableName = "product_shocks";
    private const string PosteriorName = "shock_posterior";
    private const int MostCharted = 40;

    public static bool AreIn(FitResult? fit) => fit?.Tables.ContainsKey(PosteriorName) == true;

    public static FitResult AddTo(FitResult fit, ConditionalLikelihood model, ShockMode mode)
    {
        (ShockPosterior posterior, Shock[] shocks) = (mode.Posterior, model.Shocks);
        double[][] slopes =
        [
            .. mode.Slopes.Select((own, k) =>
                posterior.WithSpreads(Dense.Scaled(own, posterior.Spreads[k]), other => other == k ? posterior.Standard[k] : 0)
            ),
        ];
        Table labels = new Table()
            .With("equation", shocks.Select(shock => shock.Equation))
            .With("product", shocks.Select(shock => shock.Product));
        Column Numbers(string name, double[] column) => new(name, labels.Origin, null, column);
        Table stored = new(
            labels.Origin,
            [
                .. labels.Columns,
                .. fit.Parameters.Select((_, i) => Numbers(SlopeName(i), [.. slopes.Select(own => own[i])])),
                .. posterior.Covariance.Select((row, k) => Numbers(CovarianceName(k), row)),
            ]
        );
        double[] values = model.InShocks(mode.At.Point);
        Table table = labels.With("estimate", values);
        ResultTable[] Parts(Table estimates) =>
            [
                .. fit.Parts,
                new(TableName, "Product shocks, given the choices", estimates) { Shown = 0 },
                new(PosteriorName, "Their slopes in the parameters, and their covariance given those", stored) { Shown = 0 },
            ];
        Uncertainty joint = Joined(model.System, mode.Parameters, fit with { Parts = Parts(table) }, []);
        Interval[] intervals = joint.Delta(
            point => Array.ConvertAll(shocks, shock => (point[shock.Position], Dense.Unit(point.Length, shock.Position))),
            new Workers().Serial
        );
        IEnumerable<Plot> plots = shocks
            .Zip(intervals, (shock, value) => (shock.Equation, shock.Product, Value: value))
            .GroupBy(row => row.Equation)
            .Select(rows => new Plot.Intervals(
                $"Product shocks to {rows.Key}",
                "Given the choices, and so shrunk toward 0."
                    + (rows.Count() > MostCharted ? $" Only the {MostCharted} largest in size are drawn." : ""),
                $"Shock to the {rows.Key} index",
                [
                    .. rows.OrderByDescending(row => Math.Abs(row.Value.Value))
                        .Take(MostCharted)
                        .OrderByDescending(row => row.Value.Value)
                        .Select(row => (row.Product, row.Value)),
                ]
            ));
        return fit with
        {
            Parts = Parts(
                table.With("lower", intervals.Select(one => one.Lower)).With("upper", intervals.Select(one => one.Upper))
            ),
            Plots = [.. fit.Plots, .. plots],
        };
    }

    /// <summary>
    /// The parameters of <see cref="MenuSystem.GivenShocks"/>. A product that the fit has not seen has the shock 0, as uncertain
    /// as its distribution says.
    /// </summary>
    public static Uncertainty Joined(MenuSystem system, double[] point, FitResult fit, ICollection<Diagnostic> warnings)
    {
        (Shock[] shocks, int count) = (Shock.AllOf(system), fit.Parameters.Count);
        (Dictionary<(string, string), int> rowOf, double[] estimates, double[][] slopes, double[][] given) = Read(fit);
        int[] rows = Array.ConvertAll(shocks, shock => rowOf.GetValueOrDefault((shock.Equation, shock.Product), -1));
        if (shocks.Where((_, k) => rows[k] < 0).Select(shock => shock.Product).Distinct().ToArray() is [_, ..] unseen)
            warnings.Add(ShockText.Unseen(unseen));

        // Each entry of the joint vector as a linear function of the fit's parameters.
        double[][] map = [.. Dense.Diagonal(count, 1), .. rows.Select(row => row < 0 ? new double[count] : slopes[row])];
        double[] values = [.. fit.Parameters.Select(row => row.Estimate), .. rows.Select(row => row < 0 ? 0 : estimates[row])];
        double Given(int i, int j) =>
            i < 0 || j < 0 ? 0
            : rows[i] >= 0 && rows[j] >= 0 ? given[rows[i]][rows[j]]
            : i == j ? Math.Pow(shocks[i].SpreadAt(point), 2)
            : 0;
        double[][]? own = fit.Covariance?.Select(row => row.ToArray()).ToArray();
        double[] CovarianceRow(double[] left, int i) =>
            [.. Dense.Apply(map, Dense.Apply(own, left)).Select((entry, j) => entry + Given(i - count, j - count))];
        FitResult joint = fit with
        {
            Parameters =
            [
                .. fit.Parameters,
                .. shocks.Select((shock, k) =>
                    new ParameterEstimate(system.GivenShocks.Names[shock.Position], values[count + k], ParameterStatus.Estimated)
                ),
            ],
            Covariance = own is null ? null : [.. map.Select(CovarianceRow)],
            FlatDirections = fit.FlatDirections?.Select(change => Dense.Apply(map, change)).ToArray(),
            PlausiblePoints = fit
                .PlausiblePoints?.Select(far => Dense.Step(values, 1, Dense.Apply(map, Dense.Step(far, -1, values[..count]))))
                .ToArray(),
        };
        IReadOnlyList<Parameter> parameters = system.GivenShocks.Parameters;
        return new Uncertainty(parameters, ParameterSettings.Complete(parameters, joint.Values), joint);
    }

    private static string SlopeName(int parameter) => $"slope_{Words.Exact(parameter + 1)}";

    private static string CovarianceName(int shock) => $"covariance_{Words.Exact(shock + 1)}";

    private static (Dictionary<(string, string), int> RowOf, double[] Estimates, double[][] Slopes, double[][] Covariance) Read(
        FitResult fit
    )
    {
        (Table? table, Table stored) = (fit.Tables.GetValueOrDefault(TableName), fit.Tables[PosteriorName]);
        Dictionary<string, double[]?> columns = stored.Columns.ToDictionary(column => column.Name, column => column.Values);
        var damaged = new InputException(null, null, "The fit's product shocks are damaged.", "Fit again.");
        double[] Numbers(string name) => columns.GetValueOrDefault(name) ?? throw damaged;
        if (table?.RowCount != stored.RowCount)
            throw damaged;
        int[] rows = [.. Enumerable.Range(0, stored.RowCount)];
        double[][] slopes = [.. fit.Parameters.Select((_, i) => Numbers(SlopeName(i)))];

        // At a correlation of ±1 a slope is infinite, and the parameter is held.
        return (
            table.Text("equation").Zip(table.Text("product")).Zip(rows).DistinctBy(row => row.First).ToDictionary(),
            table.Numbers("estimate"),
            Array.ConvertAll(rows, row => Array.ConvertAll(slopes, own => double.IsFinite(own[row]) ? own[row] : 0)),
            Array.ConvertAll(rows, row => Numbers(CovarianceName(row)))
        );
    }
}
