using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;
using Heed.Scenarios;

namespace Heed.Menu;

/// <summary>Answers a <see cref="MenuWhatIf"/>, and lays the answer out.</summary>
internal sealed class Counterfactuals
{
    private const string AsObserved = Context.AsObserved;
    private const int MostCharted = 30;

    private readonly MenuAverages averages;
    private readonly List<ResultTable> parts = [];
    private readonly List<Plot> plots = [];
    private readonly List<Diagnostic> findings = [];
    private readonly OrderedDictionary<string, string> details = [];
    private readonly Dictionary<string, double[][]> ends = [];

    private Counterfactuals(MenuAverages averages) => this.averages = averages;

    private MenuSystem System => averages.System;

    public static Analysis Answer(MenuAverages averages, MenuWhatIf question)
    {
        Validate(question, hasMoney: averages.System.Utility.Money is not null);
        ProductVariable[] variables =
        [
            .. question
                .Elasticities.Distinct()
                .Select(name => ProductVariable.Find(averages.System, name, "whatif.elasticities")),
        ];
        Context[] contexts = Context.AllOf(
            averages,
            question.At,
            "whatif.at",
            variables.Select(variable => variable.Name),
            "the variable of an elasticity"
        );
        SegmentCoefficients? coefficients =
            question.Coefficients.Count == 0 ? null : new SegmentCoefficients(averages, question, contexts);
        var answer = new Counterfactuals(averages);
        SubstitutionMatrix[] matrices =
        [
            .. question
                .Matrix.Distinct()
                .Select(name => new SubstitutionMatrix(
                    averages,
                    ProductVariable.Find(averages.System, name, "whatif.matrix"),
                    question.MatrixProducts
                )),
        ];
        MenuComparison[] comparisons = [.. question.Scenarios.Select(scenario => new MenuComparison(averages, scenario))];
        if (comparisons.Length > 0)
            answer.AddScenarios(comparisons);
        if (averages.System.Utility.Money is not null)
            answer.AddWelfare(new Welfare(averages).Compute(comparisons));
        if (variables.Length > 0)
            answer.AddElasticities(variables, contexts);
        if (question.Quantiles.Count > 0)
            answer.AddQuantiles(variables, contexts, [.. question.Quantiles.Distinct().Order()]);
        if (coefficients is not null)
            answer.AddCoefficients(coefficients);
        if (matrices.Length > 0)
            answer.AddMatrices(matrices);
        answer.details["intervals"] = averages.IntervalMethod;
        return new Analysis("menu", "Counterfactuals of the menu model")
        {
            CodedFindings = answer.findings,
            CodedWarnings = [.. averages.Warnings.Distinct()],
            Details = answer.details,
            Parts = answer.parts,
            Plots = answer.plots,
        };
    }

    public static Table WithInterval(Table table, string name, IEnumerable<Interval> values) =>
        table
            .With(name, values.Select(value => value.Value))
            .With("lower", values.Select(value => value.Lower))
            .With("upper", values.Select(value => value.Upper));

    private static void Validate(MenuWhatIf question, bool hasMoney)
    {
        int inContexts = question.Elasticities.Count + question.Coefficients.Count;
        if (question.Scenarios.Count + question.Matrix.Count + inContexts == 0 && !hasMoney)
            throw InputException.AtKey(
                "whatif",
                "There is nothing to compare.",
                "Add a [[scenario]], or [whatif] elasticities = [\"price\"]."
            );
        if (question.At.Count > 0 && inContexts == 0)
            throw InputException.AtKey(
                "whatif.at",
                "There are contexts, but no elasticities to compute in them.",
                "Add elasticities = [\"price\"]."
            );
        if (question.Quantiles.Count > 0 && question.Elasticities.Count == 0)
            throw InputException.AtKey("whatif.quantiles", "There are no elasticities.", "Add elasticities = [\"price\"].");
        if (question.Quantiles.Any(level => level is not (>= 0.01 and <= 0.99)))
            throw InputException.AtKey("whatif.quantiles", "These are not all quantiles.", "Give shares from 0.01 to 0.99.");
        if (question.Segments.Count > 0 && question.Coefficients.Count == 0)
            throw InputException.AtKey("whatif.segments", "There are no coefficients.", "Add coefficients = [\"price\"].");
        if (question.MatrixProducts.Count > 0 && question.Matrix.Count == 0)
            throw InputException.AtKey("whatif.matrix_products", "There is no matrix to compute.", "Add matrix = [\"price\"].");
        ScenarioEdits.CheckNames(question.Scenarios.Select(scenario => scenario.Name));
        if (question.Scenarios.FirstOrDefault(scenario => scenario.Products.Count > 0 && scenario.Set.Count == 0) is { } idle)
            throw InputException.AtKey(
                "scenario",
                $"The scenario {Words.Quote(idle.Name)} lists products, but sets nothing for them.",
                "Add set = { column = value }, or use remove."
            );
    }

    private static ResultTable Changes(string name, string heading, string label, ScenarioChange[] rows)
    {
        Table table = new Table()
            .With("scenario", rows.Select(row => row.Scenario))
            .With(label, rows.Select(row => row.Label))
            .With("baseline", rows.Select(row => row.Baseline))
            .With("value", rows.Select(row => row.Value));
        return new ResultTable(name, heading, WithInterval(table, "change", rows.Select(row => row.Change))).AsComparison(
            rows.Select(row => new ScenarioRow(row.Baseline, new Interval(row.Value), row.Change)),
            label
        );
    }

    private static string NameOf(Channel channel) => channel.ToString().ToLowerInvariant();

    private void AddScenarios(MenuComparison[] comparisons)
    {
        details["shares"] = "the chance that one visitor buys the product, over all occasions";
        ScenarioChange[] totals =
        [
            .. comparisons.SelectMany(one => System.HasOutside ? new[] { one.Purchase, one.Considered } : [one.Considered]),
        ];
        ScenarioChange[] shares =
        [
            .. comparisons.SelectMany(one => one.Shares).OrderByDescending(share => Math.Abs(share.Change.Value)),
        ];
        parts.Add(Changes("scenarios", "Scenarios", "quantity", totals));
        parts.Add(Changes("shares", "Shares by product, the largest changes first", "product", shares));
        if (System.HasOutside)
            plots.Add(
                new Plot.Intervals(
                    "Total sales",
                    "The relative change from the baseline.",
                    "Change in sales, %",
                    [.. comparisons.Select(one => (one.Purchase.Scenario, Percent(one.Sales)))]
                )
            );
        foreach (MenuComparison one in comparisons)
        {
            ScenarioChange largest = one.Shares[0];
            findings.Add(one.Obstacle ?? Finding(one));
            plots.Add(
                new Plot.Intervals(
                    $"Shares under {Words.Quote(largest.Scenario)}",
                    "The largest changes come first."
                        + (one.Shares.Length > MostCharted ? $" Only the first {MostCharted} are drawn." : ""),
                    "Change in share, percentage points",
                    [.. one.Shares.Take(MostCharted).Select(share => (share.Label, Percent(share.Change)))]
                )
            );
        }
    }

    /// <summary>For a variable in both equations: the parameters that the intervals of its channels must reach.</summary>
    private double[][] EndsOf(ProductVariable variable)
    {
        if (variable.InAttention is null || variable.InUtility is null || !averages.Uncertainty.IsKnown)
            return [];
        if (ends.TryGetValue(variable.Name, out double[][]? known))
            return known;
        if (averages.NewWalk() is not { } walk)
        {
            averages.Warnings.Add(CounterfactualText.ChannelsNotProfiled(variable.Name, System.ShocksAreGiven));
            return ends[variable.Name] = [];
        }
        details["channels"] = "intervals for a variable in both equations also reach the ends of the profile likelihood";
        return ends[variable.Name] = new Elasticities(
            averages,
            System,
            ProductVariable.Find(System, variable.Name, "whatif")
        ).ChannelEnds(walk);
    }

    private void AddWelfare(Welfare welfare)
    {
        details["welfare"] = welfare.Method;
        parts.Add(welfare.Table);
        plots.Add(welfare.Chart);
        findings.AddRange(welfare.Findings);
        averages.Warnings.AddRange(MenuFindings.ScalesAboveOne(System, averages.Point));
        averages.Warnings.AddRange(
            new MoneyValues(System).DoubtsAboutPrice(averages.Purchases, averages.Uncertainty, averages.Workers)
        );
    }

    private void AddMatrices(SubstitutionMatrix[] matrices)
    {
        details["matrix"] = "the response of each product's total sales, when one product's variable changes on all its menus";
        Substitution[][] cells = Array.ConvertAll(matrices, matrix => matrix.Compute(EndsOf(matrix.Variable)));
        parts.AddRange(SubstitutionMatrix.Tables([.. cells.SelectMany(own => own)]));
        plots.AddRange(matrices.Zip(cells).SelectMany(one => one.First.Charts(one.Second)));
    }

    private static Interval Percent(Interval share) => share.Map(value => 100 * value);

    private Diagnostic Finding(MenuComparison one)
    {
        (ScenarioChange largest, string name) = (one.Shares[0], one.Purchase.Scenario);
        Interval? sales = System.HasOutside && one.Sales.IsDetermined ? MenuAverages.Denoised(one.Sales) : null;
        if (!one.Shares.All(share => share.Change.IsDetermined && !double.IsNaN(share.Baseline)))
            return sales is { } total
                ? CounterfactualText.SalesOnly(name, total, averages.Uncertainty.Obstacle)
                : ScenarioText.Undetermined(name, averages.Uncertainty.Obstacle);
        if (largest.Change.Value == 0 && !one.Shares.Any(share => share.Change.Upper - share.Change.Lower > 1e-6))
            return CounterfactualText.NoChange(name);
        largest = largest.Change.Value != 0 ? largest : one.Shares.MaxBy(share => share.Change.Upper - share.Change.Lower)!;
        return CounterfactualText.Scenario(name, largest.Label, largest.Baseline, largest.Value, largest.Change, sales);
    }

    private void AddCoefficients(SegmentCoefficients coefficients)
    {
        details["coefficients"] =
            "the change of the index for one more unit of the variable, through all its terms: a mean over each segment's "
            + "products and people, with every other variable held, menu variables too";
        (ResultTable table, IEnumerable<Plot> charts) = coefficients.Compute();
        parts.Add(table);
        plots.AddRange(charts);
    }

    private Elasticity[] InEach(
        ProductVariable[] variables,
        Context[] contexts,
        Func<Elasticities, string, double[][], IEnumerable<Elasticity>> compute
    ) =>
        [
            .. from context in contexts
            from variable in variables
            let there = ProductVariable.Find(context.System, variable.Name, "whatif.elasticities")
            from row in compute(new Elasticities(averages, context.System, there), context.Name, EndsOf(variable))
            select row,
        ];

    private void AddQuantiles(ProductVariable[] variables, Context[] contexts, double[] levels)
    {
        details["quantiles"] = "over products and the people who face them, each as the mean of the 2% around it";
        Elasticity[] rows = InEach(variables, contexts, (there, name, ends) => there.Quantiles(name, ends, levels));
        Table labels = Labelled(rows).With("of", rows.Select(row => row.Of)).With("quantile", rows.Select(row => row.Quantile));
        parts.Add(
            new ResultTable(
                "elasticity_quantiles",
                "Quantiles of the elasticities",
                WithInterval(labels, "elasticity", rows.Select(row => row.Value))
            )
        );
    }

    private void AddElasticities(ProductVariable[] variables, Context[] contexts)
    {
        List<Elasticity> rows = [.. InEach(variables, contexts, (there, name, ends) => there.Compute(name, ends))];
        details["elasticities"] =
            "means over products and the people who face them of the response to one product's variable: its own probability, "
            + "the other products' together (cross), and all (total)";
        parts.Add(Tabulate("elasticities", "Elasticities of choice", [.. rows.Where(row => row.Of == "choice")]));
        if (rows.Exists(row => row.Of == "attention"))
            parts.Add(
                Tabulate("attention_elasticities", "Elasticities of attention", [.. rows.Where(row => row.Of == "attention")])
            );
        foreach (ProductVariable variable in variables)
            Describe(variable, [.. rows.Where(row => row.Variable == variable.Name && row.Of == "choice")]);
    }

    private static Table Labelled(Elasticity[] rows) =>
        new Table()
            .With("variable", rows.Select(row => row.Variable))
            .With("at", rows.Select(row => row.At))
            .With("channel", rows.Select(row => NameOf(row.Channel)))
            .With("effect", rows.Select(row => row.Effect));

    private static ResultTable Tabulate(string name, string heading, Elasticity[] rows) =>
        new(name, heading, WithInterval(Labelled(rows), "elasticity", rows.Select(row => row.Value)));

    private void Describe(ProductVariable variable, Elasticity[] rows)
    {
        Interval Mean(string effect, Channel channel = Channel.Both) =>
            MenuAverages.Denoised(rows.First(row => (row.At, row.Effect, row.Channel) == (AsObserved, effect, channel)).Value);
        if (!rows.Any(row => row.Value.IsDetermined && row.Channel == Channel.Both))
        {
            findings.Add(CounterfactualText.ElasticityUndetermined(variable.Name, averages.Uncertainty.Obstacle));
            return;
        }
        bool splits = variable is { InAttention: not null, InUtility: not null };
        findings.Add(
            CounterfactualText.Elasticity(
                variable.Name,
                variable.IsBinary,
                Mean("own"),
                Mean("own_by_sales"),
                System.HasOutside ? Mean("total") : null,
                splits ? (Mean("own", Channel.Attention), Mean("own", Channel.Utility)) : null
            )
        );
        foreach (string effect in System.HasOutside ? ["own", "total"] : (string[])["own"])
        {
            var charted = rows.Where(row => row.Effect == effect && (splits || row.Channel == Channel.Both))
                .Select(row => (splits ? $"{row.At}, {NameOf(row.Channel)}" : row.At, row.Value));
            plots.Add(
                new Plot.Intervals(
                    $"The {effect} elasticity to {variable.Name}",
                    splits ? "Through both channels, and through each alone." : "The mean over products and people.",
                    variable.IsBinary ? "Relative change of the probability" : "Elasticity",
                    [.. charted.Take(MostCharted)]
                )
            );
        }
    }
}
