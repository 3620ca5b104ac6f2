using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>
/// Each term of utility in money: its mean or median over consumers, and its distribution where tastes are random.
/// </summary>
internal sealed class WillingnessToPay
{
    private const int MostCharted = 40;
    private const int MostDistributions = 6;

    private static readonly double[] Levels = [0.05, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 0.95];

    private readonly MenuSystem system;
    private readonly BoundMenuEquation utility;
    private readonly Purchases purchases;
    private readonly MoneyValues money;
    private readonly PopulationTastes draws;
    private readonly double[] meanSlopes;
    private readonly Entry[] entries;

    public WillingnessToPay(MenuSystem system, Purchases purchases)
    {
        (this.system, utility, this.purchases, money, draws) = (
            system,
            system.Utility,
            purchases,
            new MoneyValues(system),
            new PopulationTastes(system)
        );
        meanSlopes = money.MeanSlopes(purchases);
        bool Differs(int column) => system.HasClasses && system.Slots[utility.FirstParameter + column].IsByClass;
        IEnumerable<int?> Owners(int column) =>
            Differs(column) || (system.ScaleSlot is null && money.Money.Columns.Any(Differs))
                ? [.. HasMeans ? [null] : (int?[])[], .. system.Layout.AllClasses.Select(one => (int?)one)]
                : [null];
        entries =
        [
            .. from column in utility.Columns.Except(money.Money.Columns)
            let owners = Owners(column).ToArray()
            let isRandom = utility.Terms.OfColumn[column] >= 0 || (system.ScaleSlot is null && money.RandomTerms.Length > 0)
            from owner in owners
            select new Entry(
                utility.Design.Columns[column] + ParameterLayout.Suffix(owner),
                column,
                owner,
                IsPooled: owner is null && owners.Length > 1,
                isRandom
            ),
        ];
    }

    private bool HasMeans => system.ScaleSlot is not null || money.HasMeans;

    /// <summary>One fit among many gets the table alone.</summary>
    public FitResult AddTo(FitResult fit, Uncertainty uncertainty, bool isOneAmongMany, Workers workers)
    {
        Interval[] values = uncertainty.Delta(Centres, workers);
        double[] halfWidths = uncertainty.HalfWidths(Centres, values.Length, workers);
        Table table = new Table()
            .With("term", entries.Select(entry => entry.Name))
            .With("estimate", values.Select(value => value.Value))
            .With(
                "std_error",
                values.Zip(
                    halfWidths,
                    (value, half) => value.IsDetermined && half > 0 ? half / Confidence.NormalQuantile : double.NaN
                )
            )
            .With("lower", values.Select(value => value.Lower))
            .With("upper", values.Select(value => value.Upper));
        string heading =
            $"{(HasMeans ? (system.TiesChoices ? "Mean willingness" : "Willingness") : "Median willingness")} to pay, in "
                + $"units of {money.Money.Name}";
        fit = fit with
        {
            Parts = [new ResultTable(DerivedEstimates.WillingnessToPay, heading, table) { Shown = 30 }, .. fit.Parts],
        };
        if (isOneAmongMany)
            return fit;

        var chart = new Plot.Intervals(
            DerivedEstimates.ChartHeading,
            "For one more unit of each term, with 95% intervals."
                + (entries.Length > MostCharted ? $" Only the first {MostCharted} are drawn." : ""),
            $"In units of {money.Money.Name}",
            [.. entries.Zip(values, (entry, value) => (entry.Name, value)).Take(MostCharted)]
        );
        fit = fit with
        {
            Plots = [.. fit.Plots, chart],
            CodedWarnings = [.. fit.CodedWarnings, .. money.DoubtsAboutPrice(purchases, uncertainty, workers), .. Caveats()],
        };
        return WithDistributions(fit, uncertainty, workers);
    }

    private Integrator Loaded(double[] parameters)
    {
        var integrator = new Integrator(system, draws, fullAttention: true);
        integrator.Load(system.Rows, [], 0, parameters);
        return integrator;
    }

    private double[] Centres(double[] parameters)
    {
        ClassIntegrator[] classes = Loaded(parameters).Classes;
        double[] shares = system.HasClasses ? ClassOrder.Shares(system, purchases, parameters) : [1];
        double Centre(Entry entry) =>
            entry.IsPooled ? classes.Zip(shares, (one, share) => share * Mean(one, entry.Column)).Sum()
            : HasMeans ? Mean(classes[entry.Class ?? 0], entry.Column)
            : Quantiles(classes[entry.Class ?? 0], entry.Column, [0.5])[0];
        return Array.ConvertAll(entries, Centre);
    }

    // For a log-normal price, dividing by exp(σ z) shifts the other term's normal by minus their covariance.
    private double Mean(ClassIntegrator consumer, int column)
    {
        (double[] slots, int own) = (consumer.Slots, utility.Terms.OfColumn[column]);
        (double centre, double inverse) = (slots[utility.FirstParameter + column], 1);
        if (system.ScaleSlot is null && money.RandomTerms is [var term])
        {
            (RandomTerm price, CorrelatedTerms? group) = (
                system.RandomTerms[term],
                system.Correlations.Find(one => one.Terms.Contains(term))
            );
            inverse = Math.Exp(Math.Pow(slots[price.Spread], 2) / 2 - slots[price.Mean]) / -meanSlopes[0];
            if (group is not null && own >= 0)
                centre -=
                    slots[price.Spread]
                    * slots[system.RandomTerms[own].Spread]
                    * group.Root(slots, null).Correlation(Array.IndexOf(group.Terms, term), Array.IndexOf(group.Terms, own));
        }
        else if (system.ScaleSlot is null)
            inverse = 1 / money.CentralWorth(slots, meanSlopes);
        bool isLogNormal = own >= 0 && system.RandomTerms[own].Kind == RandomKind.LogNormal;
        return inverse * (isLogNormal ? Math.Exp(centre + Math.Pow(slots[system.RandomTerms[own].Spread], 2) / 2) : centre);
    }

    private double[] Quantiles(ClassIntegrator consumer, int column, double[] levels)
    {
        (var values, var worth, double[] weights) = (
            new double[draws.Count],
            new double[draws.Count],
            [.. Enumerable.Repeat(1.0, draws.Count)]
        );
        money.AddCoefficient(consumer, column, 1, values);
        money.Worth(consumer, meanSlopes, worth);
        if (system.ScaleSlot is null)
            System.Numerics.Tensors.TensorPrimitives.Divide(values, worth, values);
        return MoneyValues.Quantiles(values, weights, levels);
    }

    private FitResult WithDistributions(FitResult fit, Uncertainty uncertainty, Workers workers)
    {
        Entry[] spread =
        [
            .. entries
                .Where(entry => entry is { IsRandom: true, IsPooled: false })
                .OrderBy(entry => utility.Terms.OfColumn[entry.Column] < 0)
                .Take(MostCharted),
        ];
        if (spread.Length == 0)
            return fit;
        double[] All(double[] parameters)
        {
            ClassIntegrator[] classes = Loaded(parameters).Classes;
            return [.. spread.SelectMany(entry => Quantiles(classes[entry.Class ?? 0], entry.Column, Levels))];
        }

        Interval[] values = uncertainty.Delta(All, workers);
        Table table = new Table()
            .With("term", spread.SelectMany(entry => Levels.Select(_ => entry.Name)))
            .With("quantile", spread.SelectMany(_ => Levels));
        IEnumerable<Plot> plots = spread
            .Zip(values.Chunk(Levels.Length))
            .Take(MostDistributions)
            .Select(one => new Plot.Curves(
                $"Willingness to pay for {one.First.Name}",
                "Consumers in order of what they would pay, as the fitted distribution of tastes has them. The band is a "
                    + "95% interval.",
                "Percentile of consumers",
                $"In units of {money.Money.Name}",
                [Series.WithBand(one.First.Name, Array.ConvertAll(Levels, level => Math.Round(100 * level)), one.Second)]
            ));
        return fit with
        {
            Parts =
            [
                .. fit.Parts,
                new ResultTable(
                    "willingness_quantiles",
                    "Willingness to pay across consumers",
                    Counterfactuals.WithInterval(table, "estimate", values)
                )
                {
                    Shown = 0,
                },
            ],
            Plots = [.. fit.Plots, .. plots],
        };
    }

    private IEnumerable<Diagnostic> Caveats()
    {
        string name = money.Money.Name;
        if (!HasMeans)
            yield return MoneyText.Medians(name);
        if (!money.Money.IsUniform)
            yield return MoneyText.AtMeanTraits(name);
    }

    /// <summary>One row of the table. A pooled one is the mean over classes that differ.</summary>
    private sealed record Entry(string Name, int Column, int? Class, bool IsPooled, bool IsRandom);
}
