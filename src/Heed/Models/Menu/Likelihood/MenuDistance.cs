using Heed.Numerics;

namespace Heed.Menu;

/// <summary>
/// Minus the distance of Kawaguchi, Uetake and Watanabe (2018), (M5) of docs/menu.md: the squared gaps between choices and mean
/// probabilities, and between each market's share of buyers and its chance of buying.
/// </summary>
internal sealed class MenuDistance(CriterionInputs inputs, CriterionTerm[] terms) : MenuCriterion(inputs, terms)
{
    public MenuDistance(CriterionInputs inputs)
        : this(inputs, [.. Choices(inputs).Concat(Markets(inputs.Purchases)).Where(term => term.Weight > 0)]) { }

    public override bool HasProfileBounds => false;

    public override MenuCriterion Over(CriterionTerm[] part) => new MenuDistance(Inputs, part);

    protected override double Add(
        CriterionTerm term,
        double factor,
        double[] parameters,
        double[] gradient,
        Integrator integrator
    ) =>
        term.Targets is null
            ? AddMarket(term.Menus, factor, parameters, gradient, integrator)
            : AddMenu(term.Menus[0], factor, parameters, gradient, integrator);

    // A menu is one term however many bought from it, so its target is a placeholder.
    private static IEnumerable<CriterionTerm> Choices(CriterionInputs inputs) =>
        from menu in inputs.System.Menus.All
        let people = inputs.System.Outside == OutsideOption.Observed ? 1 : inputs.Purchases.Total[menu]
        where people > 0
        select new CriterionTerm([menu], [MenuRule.Anything], inputs.Purchases.Weight[menu], people);

    // The mean over the menu's people of Σ (D_j - s_j)², which is Σ d_j (1 - 2 s_j) + s_j² for the observed shares d.
    private double AddMenu(int menu, double factor, double[] parameters, double[] gradient, Integrator integrator)
    {
        int size = Menus.Size(menu);
        double[] shares = new double[size],
            payoffs = new double[size];
        integrator.Load(System.Rows, [menu], Menus.Consumer[menu], parameters);
        double purchase = integrator.Probabilities(shares),
            distance = 0,
            meanSlope = 0;
        bool isConditional = System.Outside == OutsideOption.Unobserved;
        double total = isConditional ? purchase : 1;
        for (int k = 0; k < size; k++)
        {
            double share = shares[k] / total,
                observed = Purchases.Bought![Menus.First(menu) + k] / (double)Math.Max(1, Purchases.Total[menu]);
            distance += observed * (1 - 2 * share) + share * share;
            payoffs[k] = 2 * (observed - share);
            meanSlope += isConditional ? share * payoffs[k] : 0;
        }
        for (int k = 0; k < size; k++)
            payoffs[k] = factor * (payoffs[k] - meanSlope) / total;
        integrator.Classes.Single().AddPayoffGradient(payoffs, gradient);
        return -distance;
    }

    private double AddMarket(int[] market, double factor, double[] parameters, double[] gradient, Integrator integrator)
    {
        (double chance, double[] logGradient) = MarketPurchase(market, parameters, integrator);
        double gap = market.Sum(menu => (double)Purchases.Total[menu]) / Purchases.MarketSize![market[0]] - chance;
        Dense.AddScaled(gradient, 2 * factor * gap * chance, logGradient);
        return -gap * gap;
    }
}
