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
            double[] Own(double[] parameters, SampledMenu[] menus, Workers workers) => Summary(one, parameters, menus, workers);
            Interval[] all = averages.Holding(
                averages.Estimate(Own, evaluations, "Welfare", menus: sample),
                Own,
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
        Func<int, double, Cell[]> NewReader() => NewCellReader(scenario, parameters);
        return money.HasMeans ? Means(NewReader, menus, workers) : Medians(NewReader, menus, workers);
    }

    private static double[] Means(Func<Func<int, double, Cell[]>> newReader, SampledMenu[] menus, Workers workers)
    {
        static void Add(Cell[] cells, double[] sums)
        {
            foreach (Cell cell in cells)
            {
                Dense.AddScaled(sums.AsSpan(0, 2), cell.NewWeight, [cell.Surplus.Now, cell.Loss.Now]);
                Dense.AddScaled(sums.AsSpan(2), cell.Weight, [cell.Surplus.Then, cell.Loss.Then, 1]);
            }
        }

        double[] sums = MenuAverages.Sum(menus, 5, workers, () =>
        {
            Func<int, double, Cell[]> read = newReader();
            return (menu, factor, part) => Add(read(menu, factor), part);
        });
        double Change(int quantity) => MenuAverages.Denoised(sums[quantity] - sums[2 + quantity], Math.Abs(sums[2 + quantity]));
        return Dense.Scaled([sums[0], sums[1], Change(0), Change(1)], 1 / sums[4]);
    }

    private static double[] Medians(Func<Func<int, double, Cell[]>> newReader, SampledMenu[] menus, Workers workers)
    {
        var byMenu = new Cell[menus.Length][];
        workers.ForChunks(menus.Length, 32, (from, to) =>
        {
            Func<int, double, Cell[]> read = newReader();
            for (int at = from; at < to; at++)
                byMenu[at] = [.. read(menus[at].Menu, menus[at].Factor)];
        });
        Cell[] cells = [.. byMenu.SelectMany(own => own)];
        double Median(Converter<Cell, double> value) =>
            MoneyValues.Quantiles(Array.ConvertAll(cells, value), Array.ConvertAll(cells, cell => cell.Weight), [0.5])[0];
        return
        [
            Median(cell => cell.Surplus.Now),
            Median(cell => cell.Loss.Now),
            Median(cell => cell.Surplus.Now - cell.Surplus.Then),
            Median(cell => cell.Loss.Now - cell.Loss.Then),
        ];
    }

    /// <summary>For one thread: the cells of a menu that stands for so many. Each call overwrites the last one's.</summary>
    private Func<int, double, Cell[]> NewCellReader(MenuComparison? scenario, double[] parameters)
    {
        Side before = new(system, averages.Draws, fullAttention: false),
            after = scenario is null ? before : new(scenario.Changed, scenario.Draws, scenario.FullAttention);
        (int draws, int width, bool hasMeans) = (averages.Draws.Count, before.Weights.Length, money.HasMeans);
        (var worth, var cells, var probabilities) = (new double[width], new Cell[width], new double[system.Menus.Largest]);
        return (menu, factor) =>
        {
            before.Evaluate(menu, parameters);
            if (scenario is not null)
                after.Evaluate(scenario.Counterpart(menu), parameters);
            double purchase = system.Outside == OutsideOption.Unobserved ? before.Integrator.Probabilities(probabilities) : 1,
                visits = factor * averages.Visits(menu, purchase);
            foreach ((int one, ClassIntegrator consumer) in before.Integrator.Classes.Index())
                money.Worth(consumer, money.Money.Slopes[menu], worth.AsSpan(one * draws, draws));
            for (int at = 0; at < width; at++)
            {
                double unit = worth[at] > 0 || !hasMeans ? 1 / worth[at] : double.NaN;
                cells[at] = new Cell(
                    visits * before.Weights[at],
                    visits * after.Weights[at],
                    (unit * before.Values[0][at], unit * after.Values[0][at]),
                    (unit * before.Values[1][at], unit * after.Values[1][at])
                );
            }

            return cells;
        };
    }

    /// <summary>One class at one draw on one menu, in money: at the baseline, and under the scenario.</summary>
    private readonly record struct Cell(
        double Weight,
        double NewWeight,
        (double Then, double Now) Surplus,
        (double Then, double Now) Loss
    );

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
