using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Menu;

/// <summary>The menus as understood, and what they cannot tell, before any fit.</summary>
internal static class MenuSummary
{
    public static void Describe(MenuSystem system, Purchases purchases, string? weights)
    {
        (Menus menus, OrderedDictionary<string, string> facts) = (system.Menus, system.Description.Data);
        int smallest = menus.All.Min(menus.Size);
        facts["occasions"] =
            Words.Count(menus.OccasionNames.Count)
            + (menus.ConsumerNames is { } names ? $", of {Words.Count(names.Count, "consumer")}" : "");
        facts["products"] =
            $"{Words.Count(menus.Product.Distinct().Count())}, with "
            + $"{(smallest == menus.Largest ? "" : Words.Count(smallest) + " to ")}{Words.Count(menus.Largest)} on each menu";
        if (purchases.Bought is not null)
        {
            long sold = purchases.Total.Sum(count => (long)count);
            facts["purchases"] =
                Words.Count(sold)
                + (
                    purchases.MarketSize is { } sizes
                        ? $", in markets of {Words.Number(purchases.ByOccasion.Sum(market => sizes[market[0]]))} people in all"
                    : system.Outside == OutsideOption.Observed
                        ? $"; nothing was bought on {Words.Count(menus.Count - sold, "occasion")}"
                    : ""
                );
        }
        if (weights is not null)
        {
            int zeros = purchases.Weight.Count(weight => weight == 0);
            facts["weights"] =
                $"{weights}, with mean {Words.Number(purchases.Weight.Average())}"
                + (zeros > 0 ? $"; {Words.Count(zeros, "occasion")} of weight 0 left out" : "");
        }
        if ((system.HasShockLikelihood ? system.GivenShocks : system).IsMixed)
            facts["draws"] =
                $"{Words.Count(system.Draws)} scrambled Sobol points for each "
                + $"{(menus.ConsumerNames is null ? "choice, as no column names the consumer" : "consumer")}";
        if (system.Outside != OutsideOption.Unobserved && Purchases.ListsMarkets(menus))
            system.Description.Warnings.Add(MenuDataText.MarketSizeIgnored());
    }

    public static IEnumerable<Diagnostic> WarningsOf(MenuSystem system, Purchases purchases)
    {
        system = system.HasShockLikelihood ? system.GivenShocks : system;
        if (system.Outside == OutsideOption.Observed && !purchases.Total.Contains(0))
            yield return MenuDataText.AlwaysBought();
        if (system.Attention is null && system.Model.Always.Count > 0)
            yield return MenuDataText.AlwaysIgnored();
        if (
            new CriterionInputs(system, purchases, new MedianTastes()).OnlyDifferencesMatter
            && ConstantColumns(system) is { Length: > 0 } constant
        )
            yield return MenuDataText.ConstantTerms(TermsOf(system, constant));
        if (system.Outside == OutsideOption.Unobserved && system.TiesChoices && system.Menus.Consumers < system.Menus.Count / 2)
            yield return MenuDataText.TastesOfBuyers();
        if (system.HasClasses && system.Menus.Consumers == system.Menus.Count && purchases.MarketSize is null)
            yield return MixtureText.ClassesWithoutPanel();
        if (Inseparable(system) is { } warning)
            yield return warning;
    }

    /// <summary>With no outside option such a term cancels from every probability, which is a slip in the formula.</summary>
    public static void RefuseConstantTerms(MenuSystem system, FitOptions options)
    {
        if (system.HasOutside)
            return;
        Parameter[] parameters = ParameterSettings.Restrict(system.Parameters, options);
        int[] constant =
        [
            .. ConstantColumns(system)
                .Where(column => system.ParametersOf(system.Utility, [column]).Any(index => !parameters[index].IsFixed)),
        ];
        if (constant.Length > 0)
            throw InputException.AtKey(
                "utility.formula",
                MenuDataText.NeverVary(TermsOf(system, constant)),
                "With outside = \"none\" only differences between products count: drop it, "
                    + "or interact it with something that varies, such as product."
            );
    }

    /// <summary>Everything on a menu is equally likely, and in markets everyone has the same chance of buying.</summary>
    public static NullModel EqualShares(MenuSystem system, Purchases purchases)
    {
        (Menus menus, bool countsNothing) = (system.Menus, system.Outside == OutsideOption.Observed);
        double value = -menus.All.Sum(menu =>
            purchases.Weight[menu]
            * (countsNothing ? Math.Log(menus.Size(menu) + 1) : purchases.Total[menu] * Math.Log(menus.Size(menu)))
        );
        if (purchases.MarketSize is not { } sizes)
            return new NullModel(value, "equal shares", IsDensity: false);
        (double Weight, double Size, double Sold)[] markets =
        [
            .. purchases.ByOccasion.Select(market =>
                (purchases.Weight[market[0]], sizes[market[0]], market.Sum(menu => (double)purchases.Total[menu]))
            ),
        ];
        value +=
            markets.Sum(market => market.Weight * MenuLikelihood.LogWays(market.Size, market.Sold))
            + NullModel.Bernoulli(
                markets.Sum(market => market.Weight * market.Sold),
                markets.Sum(market => market.Weight * market.Size)
            );
        return new NullModel(value, "equal shares, and one chance of buying", IsDensity: false);
    }

    /// <summary>Minimum distance looks at one choice at a time, and so learns little of what ties choices together.</summary>
    public static void RefuseBeyondDistance(MenuSystem system)
    {
        string? key =
            system.HasClasses ? "classes"
            : system.Correlations is [var group, ..] ? $"{group.Equation}.correlated"
            : system.Model.Folds is not null ? "estimation.folds"
            : null;
        if (system.Model.MinimumDistance is not null && key is not null)
            throw InputException.AtKey(key, "This needs maximum likelihood.", "Remove it, or [estimation] method.");
        BoundMenuEquation? own = Array.Find(system.Equations, equation => equation.Terms.Shocks?.Spread >= 0);
        if (system.Model.MinimumDistance is not null && own is not null)
            throw InputException.AtKey(
                $"{own.Name}.product_shocks",
                "Minimum distance cannot estimate this spread: it sees no difference between shared shocks and consumers' own.",
                "Remove [estimation] method, or give the standard deviation as a number."
            );
    }

    private static string[] TermsOf(MenuSystem system, int[] columns) =>
        [.. columns.Select(system.Utility.Design.TermOf).Distinct()];

    /// <summary>The utility's columns whose whole term is the same for all the products of every menu.</summary>
    private static int[] ConstantColumns(MenuSystem system)
    {
        (BoundMenuEquation utility, EquationRows rows) = (system.Utility, system.Rows.Utility);
        var varies = new bool[system.Slots.Count];
        var gap = new SparseVector(varies.Length);
        int[] meanOf = [.. system.RandomTerms.Select(term => term.Mean)];
        SparseVector.Reader note = (columns, values) =>
        {
            for (int entry = 0; entry < columns.Length; entry++)
                varies[columns[entry]] |= values[entry] != 0;
        };
        foreach ((_, int position, int next) in DesignMoments.Neighbours(system.Menus))
        {
            gap.Add(rows.Own, position, 1);
            gap.Add(rows.Own, next, -1);
            gap.Add(rows.Random, position, 1, meanOf);
            gap.Add(rows.Random, next, -1, meanOf);
            gap.Drain(note);
        }
        return
        [
            .. utility
                .Columns.GroupBy(utility.Design.TermOf)
                .Where(term => !term.Any(column => varies[utility.FirstParameter + column]))
                .SelectMany(term => term),
        ];
    }

    private static Diagnostic? Inseparable(MenuSystem system)
    {
        if (system.Attention is not { } attention || MenusVary(system))
            return null;
        static string[] Own(BoundMenuEquation equation, BoundMenuEquation other) =>
            [
                .. equation
                    .Variables.Where(variable => Varies(variable) && !other.Variables.Any(twin => Same(twin, variable)))
                    .Select(variable => variable.Name),
            ];
        return Own(attention, system.Utility).Length > 0 ? null : MenuDataText.Inseparable(Own(system.Utility, attention));
    }

    private static bool Same(Variable first, Variable second) =>
        (first.Source?.Name ?? first.Name) == (second.Source?.Name ?? second.Name);

    private static bool Varies(Variable variable) => variable.Source is not null && variable.Values!.Distinct().Skip(1).Any();

    // A default that changes hands is variation of the menu too.
    private static bool MenusVary(MenuSystem system)
    {
        (Menus menus, List<bool> certain) = (system.Menus, system.Rows.Attention!.Certain);
        return menus.All.Any(menu =>
            !menus.ProductsOn(menu).SequenceEqual(menus.ProductsOn(0))
            || menus.Positions(menu).Any(position => certain[position] != certain[position - menus.First(menu)])
        );
    }
}
