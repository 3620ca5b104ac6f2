using Heed.Data;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>The part of each equation's index that depends on time alone, period by period.</summary>
internal static class BaselineOverTime
{
    /// <summary>The fit with the table "baseline" and a chart for each equation that reads period or elapsed.</summary>
    /// <param name="fit">A converged fit.</param>
    /// <param name="equations">The equations, each with the parameter of each of its columns, or -1.</param>
    /// <param name="timeline">The periods.</param>
    /// <param name="uncertainty">The estimates.</param>
    /// <param name="workers">The threads.</param>
    public static FitResult AddTo(
        FitResult fit,
        IEnumerable<(BoundEquation Equation, Func<int, int> ParameterOf)> equations,
        Timeline timeline,
        Uncertainty uncertainty,
        Workers workers
    )
    {
        Line[] lines = [.. equations.SelectMany(one => LinesOf(one.Equation, one.ParameterOf, timeline, uncertainty, workers))];
        if (lines.Length == 0)
            return fit;
        var rows = lines.SelectMany(line => line.Index.Select((_, period) => (Line: line, Period: period))).ToArray();
        Table table = new Table().With("equation", rows.Select(row => row.Line.Equation));
        if (lines.Any(line => line.Alternative != ""))
            table = table.With("alternative", rows.Select(row => row.Line.Alternative));
        table = PeriodColumns.Add(table, [.. rows.Select(row => row.Period)], timeline);
        table = WithIntervals(table, "index", [.. rows.Select(row => row.Line.Index[row.Period])]);
        table = WithIntervals(table, "change", [.. rows.Select(row => row.Line.Change[row.Period])]);
        return fit with
        {
            Parts = [.. fit.Parts, new ResultTable("baseline", "The baseline over time", table) { Shown = 0 }],
            Plots =
            [
                .. fit.Plots,
                .. lines.GroupBy(line => line.Equation).Select(own => Chart(own, timeline, uncertainty.IsKnown)),
            ],
        };
    }

    /// <summary>The same for equations whose coefficients follow one another among the parameters.</summary>
    public static FitResult AddTo(
        FitResult fit,
        IEnumerable<BoundEquation> equations,
        Timeline timeline,
        Uncertainty uncertainty,
        Workers workers
    ) =>
        AddTo(
            fit,
            equations.Select(equation => (equation, (Func<int, int>)(column => equation.FirstParameter + column))),
            timeline,
            uncertainty,
            workers
        );

    private static Table WithIntervals(Table table, string name, Interval[] values) =>
        table
            .With(name, values.Select(value => value.Value))
            .With($"{name}_lower", values.Select(value => value.Lower))
            .With($"{name}_upper", values.Select(value => value.Upper));

    private static IEnumerable<Line> LinesOf(
        BoundEquation equation,
        Func<int, int> parameterOf,
        Timeline timeline,
        Uncertainty uncertainty,
        Workers workers
    )
    {
        (TimeVariables time, Design design) = (equation.Time, equation.Design);
        static bool IsAlternative(Variable variable) => variable is { Name: "alternative", Source: null };
        bool IsTime(Variable variable) => variable == time.Period || variable == time.Elapsed;
        int[] columns =
        [
            .. equation.Columns.Where(column =>
                parameterOf(column) >= 0 && design.VariablesOf(column).All(one => IsTime(one) || IsAlternative(one))
            ),
        ];
        int[] dated = Array.FindAll(columns, column => design.VariablesOf(column).Any(IsTime));
        if (dated.Length == 0)
            yield break;
        Variable? alternative = dated.SelectMany(design.VariablesOf).FirstOrDefault(IsAlternative);
        if (alternative is null)
            columns = Array.FindAll(columns, column => !design.VariablesOf(column).Any(IsAlternative));
        foreach ((int level, string name) in (alternative?.Levels ?? new Labels([""])).Index())
        {
            double[] RowOf(int period)
            {
                (var variables, var row) = (new double[equation.Slots], new double[uncertainty.Point.Length]);
                time.LoadPeriod(period, variables);
                if (alternative is not null)
                    variables[alternative.Slot] = level;
                foreach (int column in columns)
                    row[parameterOf(column)] = design.Entry(variables, column);
                return row;
            }
            double[][] levels = [.. Enumerable.Range(0, timeline.Calendar!.Count).Select(RowOf)];
            double[][] rows = [.. levels, .. levels.Select(row => Dense.Step(row, -1, levels[0]))];
            Interval[] all = uncertainty.Delta(point => [.. rows.Select(row => (Dense.Dot(row, point), row))], workers);
            yield return new Line(equation.Name, name, all[..levels.Length], all[levels.Length..]);
        }
    }

    private static Plot.Curves Chart(IGrouping<string, Line> lines, Timeline timeline, bool hasIntervals) =>
        new(
            $"The baseline over time: {lines.Key}",
            $"What time alone adds to the index of [{lines.Key}], against the first period."
                + (hasIntervals ? " Bands are 95% intervals." : ""),
            "Time",
            "Change from the first period",
            [.. lines.Select(line => PeriodColumns.Steps(line.Alternative, line.Change, timeline))]
        )
        {
            AreDates = timeline.Scale.AreDates,
        };

    private sealed record Line(string Equation, string Alternative, Interval[] Index, Interval[] Change);
}
