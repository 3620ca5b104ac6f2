using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>A fit in probabilities: each product's share and attention, and what each 0/1 variable does to attention.</summary>
internal sealed class FitOverview(MenuAverages averages)
{
    private const int MostCharted = 40;

    // As MenuAverages.UsualBudget. These figures come unasked with every fit, so they may cost less.
    private const double ValueBudget = 5e6;
    public const double IntervalBudget = 2e6;

    private readonly MenuSystem system = averages.System;
    private readonly Menus menus = averages.System.Menus;

    public FitResult AddTo(FitResult fit)
    {
        averages.Workers.Report("Fitted shares");
        Table products = Products();
        (List<Plot> plots, List<Diagnostic> findings) = ([SharePlot(products)], []);
        var details = new OrderedDictionary<string, string>(fit.Details);
        if (system.Attention is not null)
        {
            Interval[] means = averages.Estimate(Attention, 1, "Attention", IntervalBudget);
            (string Name, Interval Chance)[] rows =
            [
                .. products.Text("product").Select(name => (name, means[menus.Products.IndexOf(name)].Within(0, 1))),
            ];
            products = products.With("attention", rows.Select(row => row.Chance.Value));
            plots.Add(
                new Plot.Intervals(
                    "Attention",
                    "The mean chance that a product is considered when it is on the menu; the best sellers come first."
                        + (rows.Length > MostCharted ? $" Only the first {MostCharted} are drawn." : ""),
                    "Chance of being considered",
                    [.. rows.Take(MostCharted)]
                )
            );
            findings = [Considered(means[^3..]), .. ProductVariable.All(system).Select(OfLever).OfType<Diagnostic>()];
            if (averages.HasSampled)
                details["findings' intervals"] = averages.IntervalMethod;
        }
        var table = new ResultTable("products", "Products, on the menus that offered them", products) { Shown = 10 };
        return fit with
        {
            Parts = [table, .. fit.Parts],
            Plots = [.. plots, .. fit.Plots],
            CodedFindings = [.. findings, .. fit.CodedFindings],
            Details = details,
        };
    }

    private static Plot.Curves SharePlot(Table products)
    {
        double[] observed = products.Numbers("observed"),
            fitted = products.Numbers("fitted"),
            ends = [0, Math.Max(observed.Max(), fitted.Max())];
        return new Plot.Curves(
            "Shares",
            "Each product's share of the choices from the menus that offered it.",
            "Fitted share",
            "Observed share",
            [
                new Series("products", fitted, observed) { Style = SeriesStyle.Dots },
                new Series("a perfect fit", ends, ends) { Style = SeriesStyle.Dashed },
            ]
        );
    }

    private Table Products()
    {
        (Purchases purchases, var prediction) = (
            averages.Purchases,
            new Prediction(system, averages.Draws, averages.Point, averages.Workers)
        );
        var sums = new (double People, double Bought, double Fitted)[menus.Products.Count];
        foreach ((int menu, int position, _) in DesignMoments.Neighbours(menus))
        {
            bool isConditional = system.Outside == OutsideOption.Unobserved;
            double people = purchases.Weight[menu] * (isConditional ? purchases.Total[menu] : 1);
            ref var sum = ref sums[menus.Product[position]];
            sum.People += people;
            sum.Bought += purchases.Weight[menu] * purchases.Bought![position];
            sum.Fitted += people * prediction.Probability[position] / (isConditional ? prediction.Purchase[menu] : 1);
        }
        var rows = sums.Index().Where(entry => entry.Item.People > 0).OrderByDescending(entry => entry.Item.Bought).ToArray();
        return new Table()
            .With("product", rows.Select(row => menus.Products[row.Index]))
            .With("offered", rows.Select(row => row.Item.People))
            .With("observed", rows.Select(row => row.Item.Bought / row.Item.People))
            .With("fitted", rows.Select(row => row.Item.Fitted / row.Item.People));
    }

    /// <summary>Each product's mean attention; then a visitor's products considered and offered, and their ratio.</summary>
    private double[] Attention(double[] parameters, SampledMenu[] sample, Workers workers)
    {
        int products = menus.Products.Count;
        double[] sums = MenuAverages.Sum(sample, 2 * products + 1, workers, () =>
        {
            var integrator = new Integrator(system, averages.Draws);
            (var probability, var attention) = (new double[menus.Largest], new double[menus.Largest]);
            return (menu, factor, part) =>
            {
                integrator.Load(system.Rows, [menu], menus.Consumer[menu], parameters);
                double visits = factor * averages.Visits(menu, integrator.Probabilities(probability, attention));
                ReadOnlySpan<int> offered = menus.ProductsOn(menu);
                for (int k = 0; k < offered.Length; k++)
                {
                    part[offered[k]] += visits * attention[k];
                    part[products + offered[k]] += visits;
                }
                part[^1] += visits;
            };
        });
        (double[] noticed, double[] faced) = (sums[..products], sums[products..^1]);
        return
        [
            .. noticed.Zip(faced, (sum, people) => people > 0 ? sum / people : 0),
            noticed.Sum() / sums[^1],
            faced.Sum() / sums[^1],
            noticed.Sum() / faced.Sum(),
        ];
    }

    private static Diagnostic Considered(Interval[] means) =>
        Array.TrueForAll(means, mean => mean.IsDetermined)
            ? MenuFitText.Considered(means[0].Value, means[1].Value, means[2].Within(0, 1))
            : MenuFitText.ConsideredUndetermined();

    private Diagnostic? OfLever(ProductVariable variable)
    {
        if (
            variable is not { IsBinary: true, InAttention: not null }
            || system.Model.DefaultColumn is not null
            || variable.Obstacle(system) is not null
            || system.Rows.Attention!.Certain.TrueForAll(certain => certain)
        )
            return null;
        double evaluations = 1 + (double)menus.Row.Length / menus.Count;
        SampledMenu[] sample = averages.Sample(evaluations, ValueBudget);
        Interval[] means = averages.Estimate(
            (parameters, some, workers) => Switched(variable, parameters, some, workers),
            evaluations,
            $"The effect of {variable.Name}",
            IntervalBudget,
            sample
        );
        if (!Array.TrueForAll(means, mean => mean.IsDetermined))
            return MenuFitText.SwitchUndetermined(variable.Name);
        return MenuFitText.Switch(
            variable.Name,
            (means[0].Value, means[1].Value, means[4]),
            (means[2].Value, means[3].Value, means[5]),
            sample.Any(menu => menu.Factor > 1) ? sample.Length : null
        );
    }

    /// <summary>
    /// Attention with the variable off and on, choice likewise, and both changes. The other products stay as they are.
    /// </summary>
    private double[] Switched(ProductVariable variable, double[] parameters, SampledMenu[] sample, Workers workers)
    {
        double[] sums = MenuAverages.Sum(sample, 5, workers, () =>
        {
            var editable = new EditableMenu(system, averages.Draws, parameters);
            return (menu, factor, part) =>
            {
                editable.Open(menu);
                double visits = factor * averages.Visits(menu, editable.Evaluate());
                (double[] attention, double[] probability) = ([.. editable.Attention], [.. editable.Probability]);
                for (int row = 0; row < editable.Size; row++)
                {
                    if (system.Rows.Attention!.Certain[menus.First(menu) + row])
                        continue;
                    int own = (int)editable.Get(variable, row);
                    editable.Set(variable, row, 1 - own);
                    editable.Evaluate();
                    editable.Set(variable, row, own);
                    part[own] += visits * attention[row];
                    part[1 - own] += visits * editable.Attention[row];
                    part[2 + own] += visits * probability[row];
                    part[3 - own] += visits * editable.Probability[row];
                    part[4] += visits;
                }
            };
        });
        double[] means = Dense.Scaled(sums[..4], 1 / sums[4]);
        return [.. means, means[1] - means[0], means[3] - means[2]];
    }
}
