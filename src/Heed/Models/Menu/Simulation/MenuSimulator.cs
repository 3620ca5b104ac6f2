using Heed.Data;
using Heed.Diagnostics;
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

    public static (MenuData Data, IReadOnlyDictionary<string, double> Truth, IReadOnlyList<Diagnostic> Warnings) Simulate(
        MenuModel model,
        IReadOnlyDictionary<string, double> values,
        MenuSimulation options,
        MenuData data,
        FitResult? earlier
    )
    {
        bool isGiven = data.Choices is not null;
        var description = new Description(earlier);
        data = MenuGenerator.Complete(model, options, OfferedRows.Of(data, model, description.Warnings));
        var system = new MenuSystem(model, data, description);
        description.CompareWithEarlier();
        bool namesBuyers =
            model.Outside == OutsideOption.Unobserved
            && Purchases.ListsMarkets(system.Menus)
            && system.Menus.ConsumerNames is not null;
        var purchases = new Purchases(system.Menus, model.Outside, data.Weights, readChoices: namesBuyers);
        double[] parameters = ParameterSettings.Complete(system.Parameters, values);
        if (system.InvalidCorrelations(parameters) is { } invalid)
            throw invalid;
        var simulator = new MenuSimulator(system, purchases, parameters, options.Seed);
        var workers = new Workers(options);
        if (namesBuyers && (!isGiven || purchases.Bought is null))
            throw InputException.AtKey(
                "simulate",
                "The buyers of a market cannot be named before they are drawn.",
                "Leave out the consumers, or the market_size."
            );
        if (namesBuyers)
            description.Warnings.Add(MenuDataText.BuyersKept());
        bool drawsMarkets = purchases.MarketSize is not null && !namesBuyers;
        string? header = data.Choices!.Find("chosen")?.Name;
        if (!options.SamplingWeights && purchases.HasWholeWeights && purchases.Weight.Any(weight => weight > 1))
        {
            var counted = new CountedOccasions(system, purchases);
            data = counted.ToData(data, simulator.DrawCopies(counted.Units, drawsMarkets, workers));
        }
        else
        {
            if (drawsMarkets)
                simulator.DrawMarkets(workers);
            else
                simulator.DrawConsumers(workers);
            data = data with
            {
                Choices = MenuTables.Portable(data.Choices!).With("chosen", simulator.bought),
                Occasions = data.Occasions is null ? null : MenuTables.Portable(data.Occasions),
            };
        }
        if (header is not (null or "chosen"))
            data = data with { Choices = new Table(data.Choices!.Origin, data.Choices.Columns.Where(old => old.Name != header)) };
        return (
            data,
            new OrderedDictionary<string, double>(system.Names.Zip(parameters, KeyValuePair.Create)),
            description.Warnings
        );
    }

    /// <summary>Each consumer's decisions, as the menus that she makes them on.</summary>
    private int[][] Panels(IEnumerable<int> among)
    {
        IEnumerable<int> decisions = purchases.Bought is null
            ? among
            : among.SelectMany(menu => Enumerable.Repeat(menu, purchases.Total[menu]));
        return [.. decisions.GroupBy(menu => menus.Consumer[menu]).Select(panel => panel.ToArray())];
    }

    private void DrawConsumers(Workers workers)
    {
        int[][] panels = Panels(menus.All);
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

    /// <summary>Draws each unit as many times as its weight says, and tallies the outcomes.</summary>
    private OutcomeCount[][] DrawCopies(int[][] units, bool drawsMarkets, Workers workers)
    {
        Prediction? markets = drawsMarkets ? PredictMarkets(menu => Math.Max(1, purchases.Weight[menu]), workers) : null;
        var common = new WithProductShocks(system, new MedianTastes(), seed);
        var tallies = new OutcomeCount[units.Length][];
        workers.ForChunks(units.Length, 16, (from, to) =>
        {
            var tastes = new FreshTastes(system, common);
            var integrator = new Integrator(system, tastes);
            for (int index = from; index < to; index++)
            {
                workers.StopIfCancelled();
                RandomStream random = tastes.Random = new RandomStream(seed, "copies", index);
                (int[] unit, int[][] panels) = (units[index], Panels(units[index]));
                int copies = (int)purchases.Weight[unit[0]];
                void DrawOnce()
                {
                    workers.StopIfCancelled();
                    if (markets is null)
                        Array.ForEach(panels, panel => DrawPanel(panel, integrator, random));
                    else
                        Array.ForEach(unit, menu => DrawMarket(menu, markets, random, workers));
                }

                bool isOneChoice = purchases.MarketSize is null && !system.TiesChoices && copies > 0;
                tallies[index] = isOneChoice ? TallyChoices(unit[0], copies, integrator, random) : Repeat(unit, copies, DrawOnce);
            }
        });
        return tallies;
    }

    // A unit of weight 0 is drawn once all the same, so that its rows stay in the data.
    private OutcomeCount[] Repeat(int[] unit, int copies, Action drawOnce)
    {
        int[] rows = [.. unit.SelectMany(menus.Positions).Select(position => menus.Row[position])];
        var seen = new OrderedDictionary<string, OutcomeCount>();
        for (int copy = 0; copy < Math.Max(1, copies); copy++)
        {
            Array.ForEach(rows, row => bought[row] = 0);
            drawOnce();
            int[] outcome = Array.ConvertAll(rows, row => bought[row]);
            string key = string.Join(' ', outcome);
            seen[key] = new OutcomeCount(outcome, Math.Min(copies, 1 + (seen.GetValueOrDefault(key)?.Copies ?? 0)));
        }
        return [.. seen.Values];
    }

    // With no random terms all copies have the same probabilities, which are then computed once.
    private OutcomeCount[] TallyChoices(int menu, int copies, Integrator integrator, RandomStream random)
    {
        var chances = new double[menus.Size(menu) + 1];
        Probabilities([menu], integrator, [chances], random);
        var counts = new int[chances.Length];
        for (int copy = 0; copy < copies; copy++)
            counts[Pick(chances, random)]++;
        return
        [
            .. from pick in Enumerable.Range(0, counts.Length)
            where counts[pick] > 0
            select new OutcomeCount([.. Enumerable.Range(0, menus.Size(menu)).Select(k => k == pick ? 1 : 0)], counts[pick]),
        ];
    }

    private int Pick(double[] chances, RandomStream random) =>
        random.Pick(system.Outside == OutsideOption.Observed ? chances : chances.AsSpan(..^1));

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
            double logChance = Probabilities(panel, integrator, trial, random);
            if (!isConditional || !system.TiesChoices || -random.Exponential() < logChance)
            {
                kept = trial;
                break;
            }
            if (logChance - Math.Log(random.Exponential()) is var key && key > bestKey)
                (bestKey, kept) = (key, [.. trial.Select(chances => chances.ToArray())]);
        }
        foreach ((int menu, double[] chances) in panel.Zip(kept))
        {
            int pick = Pick(chances, random);
            if (pick < menus.Size(menu))
                bought[menus.Row[menus.First(menu) + pick]]++;
        }
    }

    /// <summary>
    /// Writes each menu's probabilities, that of nothing last, and returns the log of the chance of buying from all.
    /// </summary>
    private double Probabilities(int[] panel, Integrator integrator, double[][] chances, RandomStream random)
    {
        integrator.Load(system.Rows, panel, menus.Consumer[panel[0]], parameters);
        integrator.DrawClass(random);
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

    private void DrawMarkets(Workers workers)
    {
        Prediction prediction = PredictMarkets(_ => 1, workers);
        workers.For(menus.Count, menu => DrawMarket(menu, prediction, new RandomStream(seed, "market", menu), workers));
    }

    private Prediction PredictMarkets(Func<int, double> copies, Workers workers)
    {
        var prediction = new Prediction(
            system,
            new WithProductShocks(system, new SobolTastes(system, seed, workers, "true tastes"), seed),
            parameters,
            workers
        );
        if (menus.All.Sum(menu => copies(menu) * purchases.MarketSize![menu] * prediction.Purchase[menu]) > MostPurchases)
            throw InputException.AtKey(
                "simulate",
                $"These markets would hold more than {Words.Number(MostPurchases)} purchases.",
                "Use smaller market sizes."
            );
        return prediction;
    }

    // The gaps between buyers are geometric, so the cost follows the purchases and not the size of the market.
    private void DrawMarket(int menu, Prediction prediction, RandomStream random, Workers workers)
    {
        double rate = -MathNet.Numerics.SpecialFunctions.Log1p(-Math.Min(1, prediction.Purchase[menu])),
            person = 0;
        ReadOnlySpan<double> chances = prediction.Probability.AsSpan(menus.First(menu), menus.Size(menu));
        while (rate > 0 && (person += 1 + Math.Floor(random.Exponential() / rate)) <= purchases.MarketSize![menu])
        {
            workers.StopIfCancelled();
            bought[menus.Row[menus.First(menu) + random.Pick(chances)]]++;
        }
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
