using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Menu;

/// <summary>
/// The log-likelihood: one term for each consumer, or each choice where nothing is random, and one for each market.
/// </summary>
internal sealed class MenuLikelihood(CriterionInputs inputs, CriterionTerm[] terms) : MenuCriterion(inputs, terms)
{
    private const long MostPanelCells = 20_000_000;

    public MenuLikelihood(CriterionInputs inputs)
        : this(inputs, [.. Choices(inputs).Concat(Markets(inputs.Purchases)).Where(term => term.Weight > 0)]) { }

    public override bool IsConcave => !Inputs.UsesAttention && !System.TiesChoices && System is { Nests: null, ScaleSlot: null };

    /// <summary>The logarithm of the binomial coefficient.</summary>
    public static double LogWays(double size, double sold) =>
        SpecialFunctions.GammaLn(size + 1) - SpecialFunctions.GammaLn(sold + 1) - SpecialFunctions.GammaLn(size - sold + 1);

    public override MenuCriterion Over(CriterionTerm[] part) => new MenuLikelihood(Inputs, part);

    public override CriterionTerm[] Summed => field ??= System.TiesChoices ? Terms : RepeatedChoices.Merge(Terms, System.Rows);

    protected override double Add(
        CriterionTerm term,
        double factor,
        double[] parameters,
        double[] gradient,
        Integrator integrator
    )
    {
        if (term.Targets is null)
            return AddBinomial(term.Menus, factor, parameters, gradient, integrator);
        integrator.Load(System.Rows, term.Menus, Menus.Consumer[term.Menus[0]], parameters);
        return integrator.LogLikelihood(term.Targets, System.Outside == OutsideOption.Unobserved, factor, gradient);
    }

    private static IEnumerable<CriterionTerm> Choices(CriterionInputs inputs)
    {
        IEnumerable<CriterionTerm> singles = Singles(inputs.System, inputs.Purchases);
        Menus menus = inputs.System.Menus;
        return inputs.System.TiesChoices && menus.ConsumerNames is not null
            ? singles.GroupBy(term => menus.Consumer[term.Menus[0]]).Select(panel => Join([.. panel], inputs.System))
            : singles;
    }

    private static IEnumerable<CriterionTerm> Singles(MenuSystem system, Purchases purchases)
    {
        Menus menus = system.Menus;
        foreach (int menu in menus.All)
        {
            if (purchases.Total[menu] == 0 && system.Outside == OutsideOption.Observed)
                yield return new CriterionTerm([menu], [MenuRule.Nothing], purchases.Weight[menu]);
            for (int k = 0; k < menus.Size(menu); k++)
            {
                if (purchases.Bought![menus.First(menu) + k] is var bought and > 0)
                    yield return new CriterionTerm([menu], [k], purchases.Weight[menu], bought);
            }
        }
    }

    private static CriterionTerm Join(CriterionTerm[] panel, MenuSystem system)
    {
        Menus menus = system.Menus;
        string consumer = Words.Quote(menus.ConsumerNames![menus.Consumer[panel[0].Menus[0]]]);
        if (Array.Find(panel, term => term.Weight != panel[0].Weight) is { } odd)
            throw menus.Error(
                odd.Menus[0],
                $"The weight changes within consumer {consumer}, whose occasions share her class or random terms.",
                "Give each consumer one weight."
            );
        long rows = panel.Sum(term => (long)term.Copies * menus.Size(term.Menus[0]));
        if (rows * system.Draws * system.Layout.Classes > MostPanelCells)
            throw InputException.AtKey(
                "estimation.draws",
                $"Consumer {consumer} has {Words.Count(rows)} rows, too many for {Words.Count(system.Draws)} draws.",
                $"Keep rows times draws below {Words.Count(MostPanelCells / system.Layout.Classes)}."
            );
        return new CriterionTerm(
            [.. panel.SelectMany(term => Enumerable.Repeat(term.Menus[0], term.Copies))],
            [.. panel.SelectMany(term => Enumerable.Repeat(term.Targets![0], term.Copies))],
            panel[0].Weight
        );
    }

    private double AddBinomial(int[] market, double factor, double[] parameters, double[] gradient, Integrator integrator)
    {
        (double chance, double[] logGradient) = MarketPurchase(market, parameters, integrator);
        double size = Purchases.MarketSize![market[0]],
            sold = market.Sum(menu => (double)Purchases.Total[menu]),
            unsold = size - sold;
        Dense.AddScaled(gradient, factor * (sold - (unsold > 0 ? unsold * chance / (1 - chance) : 0)), logGradient);
        return LogWays(size, sold)
            + sold * Math.Log(chance)
            + (unsold > 0 ? unsold * SpecialFunctions.Log1p(-Math.Min(1, chance)) : 0);
    }
}
