using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>Consumer surplus and the cost of inattention, in money for one visit, as observed and under each scenario.</summary>
internal sealed class Welfare(MenuAverages averages)
{
    private const string AsObserved = "baseline";

    // Rows times draws behind a median, whose values must all be held and sorted.
    private const double MedianBudget = 1.5e6;

    private readonly MenuSystem system = averages.System;
    private readonly MoneyValues money = new(averages.System);
    private readonly List<(string Scenario, string Quantity, Interval Value, Interval Change)> rows = [];

    public List<Diagnostic> Findings { get; } = [];

    public string Method { get; private set; } = "";

    public ResultTable Table
    {
        get
        {
            Table labels = new Table()
                .With("scenario", rows.Select(row => row.Scenario))
                .With("quantity", rows.Select(row => row.Quantity));
            Table table = Counterfactuals
                .WithInterval(labels, "value", rows.Select(row => row.Value))
                .With("change", rows.Select(row => row.Change.Value))
                .With("change_lower", rows.Select(row => row.Change.Lower))
                .With("change_upper", rows.Select(row => row.Change.Upper));
            return new ResultTable("welfare", $"Welfare for one visit, in units of {money.Money.Name}", table);
        }
    }

    public Plot Chart =>
        new Plot.Intervals(
            "Consumer surplus",
            $"The {Statistic} change from the baseline, for one visit.",
            $"Change in surplus, in units of {money.Money.Name}",
            [
                .. rows.Where(row => row.Scenario != AsObserved && row.Quantity == MoneyText.Surplus)
                    .Select(row => (row.Scenario, row.Change)),
            ]
        );

    private string Statistic => money.HasMeans ? "mean" : "median";

    /// <summary>Adds the rows of the baseline, and then of each scenario.</summary>
    public Welfare Compute(IEnumerable<MenuComparison> comparisons)
    {
        SampledMenu[]? sample = money.HasMeans ? null : averages.Sample(system.Layout.Classes, MedianBudget);
        Method = MoneyText.Method(
            Statistic,
            system.HasOutside,
            sample?.Any(menu => menu.Factor > 1) == true ? sample.Length : null
        );
        if (!money.HasMeans)
            averages.Warnings.Add(MoneyText.Medians(money.Money.Name));

        // Dividing by an uncertain coefficient skews every figure, so the intervals also reach the ends of the baseline's
        // profile.
        (SampledMenu[] guide, int evaluations) = (averages.Guide, 6 * system.Layout.Classes);
        double[] Baseline(double[] parameters) =>
            Summary(null, parameters, guide, averages.Workers.Serial)[..(system.Attention is null ? 1 : 2)];
        double[][] ends =
            money.HasMeans && averages.Uncertainty.IsKnown ? averages.NewWalk()?.Ends(Baseline, averages.Workers) ?? [] : [];
        Method += ends.Length > 0 ? "; intervals also reach the ends of the profile likelihood" : "";
        foreach (MenuComparison? one in comparisons.Prepend(null))
        {
            double[] Means(double[] parameters, SampledMenu[] menus, Workers workers) => Summary(one, parameters, menus, workers);
            Interval[] all = averages.Holding(
                averages.Estimate(Means, evaluations, "Welfare", menus: sample),
                Means,
                ends,
                evaluations
            );
            if (one?.Obstacle is not null)
                Array.Fill(all, Interval.Undetermined);
            string name = one?.Purchase.Scenario ?? AsObserved;
            Interval Change(int quantity) => one is null ? Interval.Undetermined : all[2 + quantity];
            rows.Add((name, MoneyText.Surplus, all[0], Change(0)));
            if (system.Attention is not null)
                rows.Add((name, MoneyText.Inattention, all[1].Within(0, double.PositiveInfinity), Change(1)));
            if (one is null && !all[0].IsDetermined)
                Findings.Add(MoneyText.Undetermined(money.Money.Name));
            else if (one is null && system.Attention is not null && all[1].IsDetermined)
                Findings.Add(MoneyText.CostOfInattention(money.Money.Name, Statistic, rows[^1].Value));
            else if (Change(0).IsDetermined)
                Findings.Add(MoneyText.SurplusChange(name, money.Money.Name, Statistic, Change(0)));
        }
        return this;
    }

    /// <summary>The surplus and the cost of inattention under a scenario, and then their changes.</summary>
    private double[] Summary(MenuComparison? scenario, double[] parameters, SampledMenu[] menus, Workers workers)
    {
        int width = system.Layout.Classes * averages.Draws.Count;
        double[][]? cells = money.HasMeans ? null : [.. Enumerable.Range(0, 5).Select(_ => new double[menus.Length * width])];
        Dictionary<int, int>? placeOf = cells is null
            ? null
            : menus.Index().ToDictionary(entry => entry.Item.Menu, entry => entry.Index);
        double[] sums = MenuAverages.Sum(
            menus,
            5,
            workers,
            () =>
            {
                Side before = new(system, averages.Draws, fullAttention: false),
                    after = scenario is null ? before : new(scenario.Changed, scenario.Draws, scenario.FullAttention);
                (var worth, var probabilities) = (new double[width], new double[system.Menus.Largest]);
                return (menu, factor, part) =>
                {
                    before.Evaluate(menu, parameters);
                    if (scenario is not null)
                        after.Evaluate(scenario.Counterpart(menu), parameters);
                    double purchase =
                        system.Outside == OutsideOption.Unobserved ? before.Integrator.Probabilities(probabilities) : 1;
                    double visits = factor * averages.Visits(menu, purchase);
                    foreach ((int one, ClassIntegrator consumer) in before.Integrator.Classes.Index())
                        money.Worth(
                            consumer,
                            money.Money.Slopes[menu],
                            worth.AsSpan(one * averages.Draws.Count, averages.Draws.Count)
                        );
                    for (int cell = 0; cell < width; cell++)
                    {
                        double unit = worth[cell] > 0 || cells is not null ? 1 / worth[cell] : double.NaN;
                        for (int quantity = 0; quantity < 2; quantity++)
                        {
                            (double then, double now) = (
                                unit * before.Values[quantity][cell],
                                unit * after.Values[quantity][cell]
                            );
                            part[quantity] += visits * after.Weights[cell] * now;
                            part[2 + quantity] += visits * before.Weights[cell] * then;
                            if (cells is not null)
                                (
                                    cells[quantity][placeOf![menu] * width + cell],
                                    cells[2 + quantity][placeOf[menu] * width + cell]
                                ) = (now, now - then);
                        }
                        cells?[4][placeOf![menu] * width + cell] = visits * before.Weights[cell];
                    }
                    part[4] += visits;
                };
            }
        );
        double Change(int quantity) => MenuAverages.Denoised(sums[quantity] - sums[2 + quantity], Math.Abs(sums[2 + quantity]));
        return cells is null
            ? Dense.Scaled([sums[0], sums[1], Change(0), Change(1)], 1 / sums[4])
            : [.. cells[..4].Select(values => MoneyValues.Quantiles(values, [.. cells[4]], [0.5])[0])];
    }

    /// <summary>One menu's surplus and loss to inattention, in units of utility, for each class and draw.</summary>
    private sealed class Side(MenuSystem system, ITasteDraws draws, bool fullAttention)
    {
        public Integrator Integrator { get; } = new(system, draws, fullAttention);

        public double[][] Values { get; } =
        [new double[system.Layout.Classes * draws.Count], new double[system.Layout.Classes * draws.Count]];

        public double[] Weights { get; } = new double[system.Layout.Classes * draws.Count];

        /// <summary>A menu of -1 has lost all its products, and leaves the outside option's surplus of 0.</summary>
        public void Evaluate(int menu, double[] parameters)
        {
            if (menu < 0)
            {
                Array.ForEach(Values, Array.Clear);
                return;
            }
            Integrator.Load(system.Rows, [menu], system.Menus.Consumer[menu], parameters);
            foreach ((int one, ClassIntegrator consumer) in Integrator.Classes.Index())
            {
                Range own = (one * draws.Count)..((one + 1) * draws.Count);
                consumer.Surplus(Values[0].AsSpan(own), Values[1].AsSpan(own));
                Weights.AsSpan(own).Fill(Integrator.Shares[one] / draws.Count);
            }
            Dense.AddScaled(Values[1], -1, Values[0]);
        }
    }
}
