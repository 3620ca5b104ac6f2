using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>One quantity under a scenario, beside the baseline.</summary>
internal sealed record ScenarioChange(string Scenario, string Label, double Baseline, double Value, Interval Change);

/// <summary>
/// One scenario beside the baseline, for the same people: each product's share, total sales, and products considered.
/// </summary>
internal sealed class MenuComparison
{
    private readonly MenuAverages averages;
    private readonly MenuScenario scenario;
    private readonly int[] counterpart;
    private readonly int products;

    public MenuComparison(MenuAverages averages, MenuScenario scenario)
    {
        (this.averages, this.scenario) = (averages, scenario);
        var editor = new ScenarioEditor(averages.System, scenario, "scenario", averages.Warnings);
        Changed = editor.Apply();
        Draws =
            Changed == averages.System
                ? averages.Draws
                : new SobolTastes(Changed, averages.Seed, averages.Workers, baseline: averages.System.Menus);
        (Menus before, Menus after) = (averages.System.Menus, Changed.Menus);
        static (string, string?) Key(Menus menus, int menu) =>
            (menus.OccasionNames[menus.Occasion[menu]], menus.ConsumerNames?[menus.Consumer[menu]]);
        Dictionary<(string, string?), int> found = after.All.ToDictionary(menu => Key(after, menu));
        counterpart = [.. before.All.Select(menu => found.GetValueOrDefault(Key(before, menu), -1))];
        products = after.Products.Count;

        // The layout is the baseline's quantities, the scenario's, their differences, and the relative change of sales.
        Interval[] all = averages.Estimate(Means, 2, $"Scenario {Words.Quote(scenario.Name)}", 10 * MenuAverages.UsualBudget);
        if ((Obstacle = editor.Edits.Obstacle) is not null)
            all.AsSpan(Width).Fill(Interval.Undetermined);
        ScenarioChange At(int index, string label) =>
            new(scenario.Name, label, all[index].Value, all[Width + index].Value, all[2 * Width + index]);
        Shares =
        [
            .. after
                .Products.Select((name, index) => At(index, name))
                .Where(share => !(share.Baseline + share.Value <= 0))
                .OrderByDescending(share => Math.Abs(share.Change.Value)),
        ];
        (Purchase, Considered, Sales) = (At(products, "chance of a purchase"), At(products + 1, "products considered"), all[^1]);
    }

    /// <summary>The model on the scenario's menus.</summary>
    public MenuSystem Changed { get; }

    public ITasteDraws Draws { get; }

    public bool FullAttention => scenario.FullAttention;

    /// <summary>The chance that a visitor buys each product, the largest change first.</summary>
    public ScenarioChange[] Shares { get; }

    /// <summary>The finding for a scenario that changes nothing which the model reads; else null.</summary>
    public Diagnostic? Obstacle { get; }

    public ScenarioChange Purchase { get; }

    public ScenarioChange Considered { get; }

    /// <summary>The relative change of total sales.</summary>
    public Interval Sales { get; }

    private int Width => products + 2;

    /// <summary>What a menu of the baseline has become; -1 if it has lost all its products.</summary>
    public int Counterpart(int menu) => counterpart[menu];

    private double[] Means(double[] parameters, SampledMenu[] menus, Workers workers)
    {
        Labels names = Changed.Menus.Products;
        double[] sums = MenuAverages.Sum(menus, 2 * Width + 1, workers, () =>
        {
            Side before = new(averages.System, new Integrator(averages.System, averages.Draws), names),
                after = new(Changed, new Integrator(Changed, Draws, scenario.FullAttention), names);
            return (menu, factor, part) =>
            {
                double visits = factor * averages.Visits(menu, before.Evaluate(menu, parameters));
                before.AddTo(part, menu, visits);
                part[^1] += visits;
                if (counterpart[menu] < 0)
                    return;
                after.Evaluate(counterpart[menu], parameters);
                after.AddTo(part.AsSpan(Width), counterpart[menu], visits);
            };
        });
        double[] means = Dense.Scaled(sums[..^1], 1 / sums[^1]);
        double[] changes = [.. means[Width..].Zip(means, (after, before) => MenuAverages.Denoised(after - before, before))];
        return [.. means, .. changes, changes[products] / means[products]];
    }

    private sealed class Side(MenuSystem system, Integrator integrator, Labels names)
    {
        private readonly double[] probability = new double[system.Menus.Largest],
            attention = new double[system.Menus.Largest];
        private readonly int[] slotOf = [.. system.Menus.Products.Select(names.IndexOf)];

        public double Evaluate(int menu, double[] parameters)
        {
            integrator.Load(system.Rows, [menu], system.Menus.Consumer[menu], parameters);
            double purchase = integrator.Probabilities(probability, attention);
            return double.IsFinite(purchase) ? purchase : throw Prediction.Overflow(system.Menus, menu);
        }

        public void AddTo(Span<double> sums, int menu, double visits)
        {
            ReadOnlySpan<int> offered = system.Menus.ProductsOn(menu);
            for (int k = 0; k < offered.Length; k++)
            {
                sums[slotOf[offered[k]]] += visits * probability[k];
                sums[names.Count] += visits * probability[k];
                sums[names.Count + 1] += visits * attention[k];
            }
        }
    }
}
