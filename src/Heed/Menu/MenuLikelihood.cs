using Heed.Numerics;
using MathNet.Numerics;

namespace Heed.Menu;

/// <summary>
/// The log-likelihood: one piece for each consumer, or each choice where nothing is random, and one for each market.
/// </summary>
internal sealed class MenuLikelihood(Setting setting, Piece[] pieces) : MenuCriterion(setting, pieces)
{
    private const long MostPanelCells = 20_000_000;

    public MenuLikelihood(Setting setting)
        : this(setting, [.. Choices(setting).Concat(Markets(setting.Purchases)).Where(piece => piece.Weight > 0)]) { }

    public override bool IsConcave => !Setting.UsesAttention && !System.IsMixed;

    public override MenuCriterion Over(Piece[] part) => new MenuLikelihood(Setting, part);

    protected override Piece[] Summed => field ??= System.IsMixed ? Pieces : RepeatedChoices.Merge(Pieces, System.Rows);

    protected override double Add(Piece piece, double factor, double[] parameters, double[] gradient, Integrator integrator)
    {
        if (piece.Targets is null)
            return AddBinomial(piece.Menus, factor, parameters, gradient, integrator);
        integrator.Load(System.Rows, piece.Menus, Menus.Consumer[piece.Menus[0]], parameters);
        return integrator.LogLikelihood(piece.Targets, System.Outside == OutsideOption.Unobserved, factor, gradient);
    }

    private static IEnumerable<Piece> Choices(Setting setting)
    {
        IEnumerable<Piece> singles = Singles(setting.System, setting.Purchases);
        Menus menus = setting.System.Menus;
        return setting.System.IsMixed && menus.ConsumerNames is not null
            ? singles.GroupBy(piece => menus.Consumer[piece.Menus[0]]).Select(panel => Join([.. panel], setting.System))
            : singles;
    }

    private static IEnumerable<Piece> Singles(MenuSystem system, Purchases purchases)
    {
        Menus menus = system.Menus;
        foreach (int menu in menus.All)
        {
            if (purchases.Total[menu] == 0 && system.Outside == OutsideOption.Observed)
                yield return new Piece([menu], [MenuRule.Nothing], purchases.Weight[menu]);
            for (int k = 0; k < menus.Size(menu); k++)
            {
                if (purchases.Bought![menus.First(menu) + k] is var bought and > 0)
                    yield return new Piece([menu], [k], purchases.Weight[menu], bought);
            }
        }
    }

    private static Piece Join(Piece[] panel, MenuSystem system)
    {
        Menus menus = system.Menus;
        string consumer = Words.Quote(menus.ConsumerNames![menus.Consumer[panel[0].Menus[0]]]);
        if (Array.Find(panel, piece => piece.Weight != panel[0].Weight) is { } odd)
            throw menus.Error(
                odd.Menus[0],
                $"The weight changes within consumer {consumer}, whose occasions share her random terms.",
                "Give each consumer one weight."
            );
        long rows = panel.Sum(piece => (long)piece.Copies * menus.Size(piece.Menus[0]));
        if (rows * system.Draws > MostPanelCells)
            throw InputException.AtKey(
                "estimation.draws",
                $"Consumer {consumer} has {Words.Count(rows)} rows, too many for {Words.Count(system.Draws)} draws.",
                $"Keep rows times draws below {Words.Count(MostPanelCells)}."
            );
        return new Piece(
            [.. panel.SelectMany(piece => Enumerable.Repeat(piece.Menus[0], piece.Copies))],
            [.. panel.SelectMany(piece => Enumerable.Repeat(piece.Targets![0], piece.Copies))],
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
        double ways =
            SpecialFunctions.GammaLn(size + 1) - SpecialFunctions.GammaLn(sold + 1) - SpecialFunctions.GammaLn(unsold + 1);
        return ways + sold * Math.Log(chance) + (unsold > 0 ? unsold * SpecialFunctions.Log1p(-Math.Min(1, chance)) : 0);
    }
}
