using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>Draws what is bought from given menus.</summary>
internal sealed class MenuSimulator
{
    private const int MostTries = 1000;
    private const double MostPurchases = 2e9;

    private readonly MenuSystem system;
    private readonly Menus menus;
    private readonly Purchases purchases;
    private readonly double[] parameters;
    private readonly long seed;
    private readonly int[] bought;

    private MenuSimulator(MenuSystem system, Purchases purchases, double[] parameters, long seed)
    {
        (this.system, menus, this.purchases, this.parameters, this.seed) = (system, system.Menus, purchases, parameters, seed);
        bought = new int[menus.Row.Length];
    }

    public static (MenuData Data, IReadOnlyDictionary<string, double> Truth, IReadOnlyList<string> Warnings) Simulate(
        MenuModel model,
        IReadOnlyDictionary<string, double> values,
        MenuSimulation options,
        MenuData data,
        FitResult? earlier
    )
    {
        bool isGiven = data.Choices is not null;
        data = MenuGenerator.Complete(model, options, data);
        var description = new Description();
        var system = new MenuSystem(model, data, description, earlier);
        description.CompareWith(earlier);
        bool namesBuyers =
            model.Outside == OutsideOption.Unobserved
            && Purchases.ListsMarkets(system.Menus)
            && system.Menus.ConsumerNames is not null;
        var purchases = new Purchases(system.Menus, model.Outside, data.Weights, readChoices: namesBuyers);
        double[] parameters = ParameterSettings.Complete(system.Parameters, values);
        var simulator = new MenuSimulator(system, purchases, parameters, options.Seed);
        var workers = new Workers(options);
        if (namesBuyers && (!isGiven || purchases.Bought is null))
            throw InputException.AtKey(
                "simulate",
                "The buyers of a market cannot be named before they are drawn.",
                "Leave out the consumers, or the market_size."
            );
        if (namesBuyers)
            description.Warnings.Add(
                "The markets name their buyers, so each keeps her number of purchases, and only the products are drawn."
            );
        if (purchases.HasWholeWeights && purchases.Weight.Any(weight => weight > 1))
            description.Warnings.Add(
                "Each occasion is simulated once, whatever its weight. If the weights count repeated occasions, simulated data "
                    + "vary more than the real ones, and so do a parametric bootstrap and a Monte Carlo study: "
                    + "repeat the rows instead."
            );
        if (purchases.MarketSize is null || namesBuyers)
            simulator.DrawConsumers(workers);
        else
            simulator.DrawMarkets(workers);

        Table choices = MenuTables.Portable(data.Choices!).With("chosen", simulator.bought);
        if (data.Choices!.Find("chosen") is { Name: not "chosen" } old)
            choices = new Table(choices.Origin, choices.Columns.Where(column => column.Name != old.Name));
        data = data with { Choices = choices, Occasions = data.Occasions is null ? null : MenuTables.Portable(data.Occasions) };
        return (
            data,
            new OrderedDictionary<string, double>(system.Names.Zip(parameters, KeyValuePair.Create)),
            description.Warnings
        );
    }

    private void DrawConsumers(Workers workers)
    {
        IEnumerable<int> decisions = purchases.Bought is null
            ? menus.All
            : menus.All.SelectMany(menu => Enumerable.Repeat(menu, purchases.Total[menu]));
        int[][] panels = [.. decisions.GroupBy(menu => menus.Consumer[menu]).Select(panel => panel.ToArray())];
        var common = new WithProductShocks(system, new MedianTastes(), seed);
        workers.ForChunks(panels.Length, 64, (from, to) =>
        {
            workers.Report($"Consumer {Words.Count(to)} of {Words.Count(panels.Length)}");
            var tastes = new FreshTastes(system, common);
            var integrator = new Integrator(system, tastes);
            for (int index = from; index < to; index++)
            {
                workers.StopIfCancelled();
                tastes.Random = new RandomStream(seed, "consumer", index);
                DrawPanel(panels[index], integrator, tastes.Random);
            }
        });
    }

    // Where only purchases are recorded, tastes are drawn given that she bought each time: by rejection, and if that keeps
    // failing, by taking one of the rejected draws in proportion to its chance.
    private void DrawPanel(int[] panel, Integrator integrator, RandomStream random)
    {
        bool isConditional = system.Outside == OutsideOption.Unobserved;
        double[][] trial = [.. panel.Select(menu => new double[menus.Size(menu) + 1])],
            kept = trial;
        double bestKey = double.NegativeInfinity;
        for (int tries = 0; tries < MostTries; tries++)
        {
            double logChance = Probabilities(panel, integrator, trial);
            if (!isConditional || !system.IsMixed || -random.Exponential() < logChance)
            {
                kept = trial;
                break;
            }
            if (logChance - Math.Log(random.Exponential()) is var key && key > bestKey)
                (bestKey, kept) = (key, [.. trial.Select(chances => chances.ToArray())]);
        }
        foreach ((int menu, double[] chances) in panel.Zip(kept))
        {
            int pick = random.Pick(system.Outside == OutsideOption.Observed ? chances : chances.AsSpan(..^1));
            if (pick < menus.Size(menu))
                bought[menus.Row[menus.First(menu) + pick]]++;
        }
    }

    /// <summary>
    /// Writes each menu's probabilities, that of nothing last, and returns the log of the chance of buying from all.
    /// </summary>
    private double Probabilities(int[] panel, Integrator integrator, double[][] chances)
    {
        integrator.Load(system.Rows, panel, menus.Consumer[panel[0]], parameters);
        double logChance = 0;
        for (int step = 0, row = 0; step < panel.Length; row += menus.Size(panel[step++]))
        {
            double purchase = integrator.Probabilities(chances[step], default, step, row);
            if (!double.IsFinite(purchase) || (purchase == 0 && system.Outside != OutsideOption.Observed))
                throw Prediction.Overflow(menus, panel[step]);
            chances[step][^1] = Math.Max(0, 1 - purchase);
            logChance += Math.Log(purchase);
        }
        return logChance;
    }

    // The gaps between buyers are geometric, so the cost follows the purchases and not the size of the market.
    private void DrawMarkets(Workers workers)
    {
        var prediction = new Prediction(
            system,
            new WithProductShocks(system, new SobolTastes(system, seed, workers, "true tastes"), seed),
            parameters,
            workers
        );
        if (menus.All.Sum(menu => purchases.MarketSize![menu] * prediction.Purchase[menu]) > MostPurchases)
            throw InputException.AtKey(
                "simulate",
                $"These markets would hold more than {Words.Number(MostPurchases)} purchases.",
                "Use smaller market sizes."
            );
        workers.For(menus.Count, menu =>
        {
            var random = new RandomStream(seed, "market", menu);
            double rate = -MathNet.Numerics.SpecialFunctions.Log1p(-Math.Min(1, prediction.Purchase[menu]));
            for (
                double person = 0;
                rate > 0 && (person += 1 + Math.Floor(random.Exponential() / rate)) <= purchases.MarketSize![menu];

            )
            {
                workers.StopIfCancelled();
                bought[
                    menus.Row[menus.First(menu) + random.Pick(prediction.Probability.AsSpan(menus.First(menu), menus.Size(menu)))]
                ]++;
            }
        });
    }

    /// <summary>Other draws, with each product shock at the one value that it takes in this simulation.</summary>
    private sealed class WithProductShocks(MenuSystem system, ITasteDraws others, long seed) : ITasteDraws
    {
        private readonly double[]?[] shocks =
        [
            .. system.RandomTerms.Select(term =>
                term.Kind == RandomKind.ProductShock
                    ? Enumerable.Repeat(new RandomStream(seed, term.Name).Normal(), VectorMath.Padded(others.Count)).ToArray()
                    : null
            ),
        ];

        public int Count => others.Count;

        public ReadOnlySpan<double> Of(int term, int consumer) => shocks[term] is { } shock ? shock : others.Of(term, consumer);
    }

    /// <summary>One new draw each time that it is asked for.</summary>
    private sealed class FreshTastes(MenuSystem system, ITasteDraws common) : ITasteDraws
    {
        private readonly double[] value = new double[VectorMath.Padded(1)];

        public RandomStream? Random { get; set; }

        public int Count => 1;

        public ReadOnlySpan<double> Of(int term, int consumer)
        {
            value[0] = system.RandomTerms[term].Kind == RandomKind.ProductShock ? common.Of(term, consumer)[0] : Random!.Normal();
            return value;
        }
    }
}
