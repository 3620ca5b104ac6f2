using Heed.Data;
using Heed.Estimation;
using Heed.IO.Studies;
using Heed.Menu;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Replication;

/// <summary>
/// How often a menu model's intervals cover the truth: for its parameters, for willingness to pay, and for all that whatif gives.
/// The truth of a quantity is its value at the true parameters, on the sample's own menus and with its own product shocks.
/// </summary>
internal static class MenuCoverage
{
    private static readonly string[] ValueColumns = ["estimate", "elasticity", "ratio", "change", "value"];

    public static IEnumerable<(string Name, int Replications, Action<Runner> Run)> Studies =>
        [
            .. from design in (string[])
                ["menu-channels", "menu-nests", "menu-classes", "menu-correlated", "menu-shocks", "menu-segments"]
            select ($"coverage-{design}", 400, (Action<Runner>)(runner => Run(runner, design))),
            ("coverage-menu-bounds", 400, runner => Bounds(runner, "menu-bounds")),
            ("coverage-menu-sparse-bounds", 200, runner => Bounds(runner, "menu-sparse-bounds")),
        ];

    private static void Run(Runner runner, string design)
    {
        ModelStudy truth = Runner.Open($"coverage/{design}.toml");
        Print(runner, runner.Repeat(options => OneSample(truth, options)));
    }

    // The truth of a bound is the attention itself, and so is that of the loss of buying nothing.
    private static void Bounds(Runner runner, string name)
    {
        ModelStudy design = Runner.Open($"coverage/{name}.toml");
        IReadOnlyDictionary<string, double> values = design.FitOptions.Start;
        Table exact = design.Answer(Question.Identify, new QuestionInputs(values, null, runner.Options))!.Tables["attention"];
        var truth = exact.Text("product").Zip(exact.Text("at")).Zip(exact.Numbers("truth")).ToDictionary();
        Outcome[] One(FitOptions run)
        {
            Analysis found = OnSimulatedData(design, run).Answer(Question.Identify, new QuestionInputs(values, null, run))!;
            return
            [
                .. from source in ((string Name, string Column)[])
                    [("attention", "at_least"), ("removals", "loss"), ("attention_ratios", "ratio")]
                let table = found.Tables[source.Name]
                from row in Enumerable.Range(0, table.RowCount)
                let cell = (Product: table.Text("product")[row], At: table.Text("at")[row])
                where cell.At == "display = 0" && (source.Name != "removals" || table.Text("option")[row] == "(nothing)")
                select new Outcome(
                    $"{source.Name} {source.Column}: {cell.Product}",
                    truth[cell] / (source.Column == "ratio" ? truth[cell with { At = "display = 1" }] : 1),
                    table.Numbers(source.Column)[row],
                    table.Numbers("lower")[row],
                    table.Numbers("upper")[row]
                ),
                // The warning lifts the lower end off the truth of 0, so this row's coverage is the share without one.
                new Outcome(
                    "no warning that a share rises",
                    0,
                    0,
                    found.Diagnostics.Count(one => one.Code == "added_product_raises_share"),
                    1
                ),
            ];
        }

        Print(runner, runner.Repeat(One));
    }

    private static void Print(Runner runner, Outcome[][] samples) =>
        runner.Print(
            $"{samples.Count(sample => sample.Length == 0)} fits failed",
            ["quantity", "truth", "mean", "spread", "mean half-width / 1.96", "covers (%)", "truth below", "truth above"],
            from same in samples.SelectMany(sample => sample).GroupBy(one => one.Name)
            let errors = new Estimates(same.Select(one => one.Value - one.Truth), 0)
            select (string[])
                [
                    same.Key,
                    $"{same.Average(one => one.Truth):F3}",
                    $"{same.Average(one => one.Truth) + errors.Mean:F3}",
                    $"{errors.Spread:F3}",
                    $"{new Estimates(same.Select(one => (one.Upper - one.Lower) / 3.92), 0).Mean:F3}",
                    Estimates.Share(same.Select(one => one.Lower <= one.Truth && one.Truth <= one.Upper)),
                    $"{same.Count(one => one.Truth < one.Lower)}",
                    $"{same.Count(one => one.Truth > one.Upper)}",
                ]
        );

    private static ModelStudy OnSimulatedData(ModelStudy design, FitOptions run)
    {
        OrderedDictionary<string, Table> data = design.Simulate(design.FitOptions.Start, run, null).Tables;
        return ModelVariant.Of(
            design,
            [new("simulate", Setting.Removed), .. data.Keys.Select(key => new Setting($"data.{key}", $"'{key}.csv'"))],
            data
        );
    }

    private static Outcome[] OneSample(ModelStudy design, FitOptions run)
    {
        (IReadOnlyDictionary<string, double> truth, ModelStudy study) = (design.FitOptions.Start, OnSimulatedData(design, run));
        (Problem problem, FitOptions options) = (study.Bind(null), run with { EstimatesOnly = true });

        // A design that limits its starts, because each is dear, takes the truth as the first.
        FitResult fit = problem.Fit(
            design.FitOptions.Starts is { } starts ? options with { Start = truth, Starts = starts } : options
        );
        if (!fit.Converged)
            return [];
        FitResult? known = FittedShocks.AreIn(fit) ? WithTrueShocks(fit, truth, run.Seed) : null;
        bool asks =
            design.File.Root.Child("whatif").Exists
            || design.File.Root.Child("utility").Text("money") is not null
            || known is not null;
        Analysis? WhatIf(IReadOnlyDictionary<string, double> values, FitResult? from) =>
            asks ? study.Answer(Question.WhatIf, new QuestionInputs(values, from, run)) : null;
        return
        [
            .. fit.Parameters.Select(row => new Outcome(
                row.Name,
                truth[row.Name],
                row.Estimate,
                row.Lower ?? double.NegativeInfinity,
                row.Upper ?? double.PositiveInfinity
            )),
            .. Outcomes(fit.Tables, (known ?? problem.Fit(options with { Fixed = truth })).Tables),
            .. Outcomes(WhatIf(fit.Values, fit)?.Tables, WhatIf(truth, known)?.Tables),
        ];
    }

    private static FitResult WithTrueShocks(FitResult fit, IReadOnlyDictionary<string, double> truth, long seed)
    {
        Table shocks = fit.Tables[FittedShocks.TableName];
        double Shock(string equation, string product) =>
            truth[$"{equation}.sd(product)"] * new RandomStream(seed, $"{equation} {RandomKind.ProductShock} {product}").Normal();
        shocks = shocks.With("estimate", shocks.Text("equation").Zip(shocks.Text("product"), Shock));
        return fit with
        {
            Parameters = [.. fit.Parameters.Select(row => new ParameterEstimate(row.Name, truth[row.Name], row.Status))],
            Covariance = null,
            Parts = [.. fit.Parts.Select(part => part.Name == FittedShocks.TableName ? part with { Table = shocks } : part)],
        };
    }

    private static IEnumerable<Outcome> Outcomes(
        IReadOnlyDictionary<string, Table>? fitted,
        IReadOnlyDictionary<string, Table>? truth
    ) =>
        from entry in fitted ?? new Dictionary<string, Table>()
        where entry.Value.Named("lower") is not null && entry.Key != "shares"
        let table = entry.Value
        from column in entry.Key == "welfare"
            ? ["value", "change"]
            : ValueColumns.Where(name => table.Named(name) is not null).Take(1)
        let prefix = entry.Key == "welfare" && column == "change" ? "change_" : ""
        from row in Enumerable.Range(0, table.RowCount)
        let labels = table
            .Columns.Where(one => one.Values is null && (entry.Key, one.Name) != (FittedShocks.TableName, "product"))
            .Select(one => one.Text(row))
        let outcome = new Outcome(
            $"{entry.Key} {column}: {string.Join(", ", labels)}",
            truth![entry.Key].Named(column)!.Values![row],
            table.Named(column)!.Values![row],
            table.Named($"{prefix}lower")!.Values![row],
            table.Named($"{prefix}upper")!.Values![row]
        )
        where Math.Abs(outcome.Truth) > 1e-8
        select outcome;

    private sealed record Outcome(string Name, double Truth, double Value, double Lower, double Upper);
}
