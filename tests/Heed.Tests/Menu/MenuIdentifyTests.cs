using Heed.Data;
using Heed.Menu;
using Heed.Results;

namespace Heed.Tests.Menu;

/// <summary>Appendix B of Kawaguchi, Uetake and Watanabe (2018), against sums over all consideration sets.</summary>
public sealed class MenuIdentifyTests
{
    private static readonly MenuModel Model = new() { Attention = new("0 + product + ad"), Utility = new("0 + product + gift") };
    private static readonly string[] Names = ["a", "b", "c"];
    private static readonly double[] Index = [-0.5, 0.4, 1], Utility = [0.3, 1, -0.4];

    [Fact]
    public void The_loss_of_each_share_is_the_attention_times_the_loss_when_considered()
    {
        Analysis found = Model.Bind(OneMenu()).IdentifyExact(Values());
        double[] attention = Array.ConvertAll(Index, Literal.Logistic);
        double[] Shares(double toC) => Literal.Logit([attention[0], attention[1], toC], Utility, hasOutside: true);
        double[] losses = [.. Enumerable.Range(0, 3).Select(k => attention[2] * (1 - Shares(1)[k] / Shares(0)[k]))];
        foreach ((string option, double loss) in ((string[])["(nothing)", "a", "b"]).Zip(losses))
            Expect.Close(loss, found.Tables["removals"].Cell("loss", "c", "all", option), 1e-7);
        Table bounds = found.Tables["attention"];
        Expect.Close(losses.Max(), bounds.Cell("at_least", "c"), 1e-7);
        Expect.Close(attention[2], bounds.Cell("truth", "c"), 1e-9);
        Assert.Equal(1, bounds.Cell("at_most", "c"));
        Assert.Contains(found.Findings, finding => finding.Contains("no upper bound"));
        Assert.Empty(found.Warnings);
    }

    [Fact]
    public void A_variable_that_makes_a_product_irresistible_identifies_its_attention()
    {
        var question = new MenuIdentification { UtilityOnly = ["gift"], Attained = true };
        Analysis found = Model.Bind(Design(gift: true)).IdentifyExact(Values(gift: 25), question);
        foreach ((string name, double index) in Names.Zip(Index))
        {
            Expect.Close(Literal.Logistic(index), found.Tables["attention"].Cell("at_least", name), 1e-6);
            Expect.Close(Literal.Logistic(index), found.Tables["attention"].Cell("at_most", name), 1e-6);
        }

        Assert.Empty(found.Warnings);
        Assert.Contains("bounds_miss_truth", Codes(Model.Bind(Design(gift: true)).IdentifyExact(Values(gift: 1), question)));
    }

    [Fact]
    public void A_variable_that_moves_attention_alone_gives_ratios_and_upper_bounds()
    {
        Analysis found = Model.Bind(Design(ad: true)).IdentifyExact(Values(), new MenuIdentification { AttentionOnly = ["ad"] });
        double ratio = Literal.Logistic(0.4) / Literal.Logistic(0.4 + 2);
        Expect.Close(ratio, found.Tables["attention_ratios"].Cell("ratio", "b", "ad = 0"), 1e-7);
        Expect.Close(ratio, found.Tables["attention"].Cell("at_most", "b", "ad = 0"), 1e-7);
        Assert.Equal(1, found.Tables["attention"].Cell("at_most", "b", "ad = 1"));
        Assert.Empty(found.Warnings);
    }

    [Theory]
    [InlineData(OutsideOption.None)]
    [InlineData(OutsideOption.Unobserved)]
    public void Without_those_who_bought_nothing_the_bound_is_on_buyers(OutsideOption outside)
    {
        MenuProblem problem = (Model with { Outside = outside, Utility = new("0 + gift") }).Bind(
            new MenuData { Choices = OneMenu().Choices!.With("gift", [0, 0, 1]) }
        );
        var values = Values(gift: 25).Where(one => !one.Key.StartsWith("utility.p", StringComparison.Ordinal)).ToDictionary();
        double[] attention = Array.ConvertAll(Index, Literal.Logistic);
        double buys = 1 - Literal.Logit(attention, [0, 0, 25], outside != OutsideOption.None)[0];
        Expect.Close(attention[2] / buys, problem.IdentifyExact(values).Tables["attention"].Cell("at_least", "c"), 1e-6);
        Expect.Refusal(() => problem.IdentifyExact(values, new() { Attained = true }), "from below only");
    }

    [Fact]
    public void Attention_that_depends_on_the_menu_breaks_the_bounds_and_is_found_out()
    {
        var model = new MenuModel { Attention = new("menu_size"), Utility = new("1") };
        Dictionary<string, double> Slope(double slope) =>
            new() { ["attention.Intercept"] = -2 * slope, ["attention.menu_size"] = slope, ["utility.Intercept"] = 2 };
        Assert.Contains("bounds_miss_truth", Codes(model.Bind(OneMenu()).IdentifyExact(Slope(-2))));
        string[] codes = Codes(model.Bind(model.Simulate(Slope(2), Shops.Design(1500, 3))).Identify());
        Assert.Contains("added_product_raises_share", codes);
        Assert.Contains("model_breaks_bounds", codes);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void On_data_the_intervals_hold_the_truth_and_come_near_the_exact_bounds(bool inMarkets)
    {
        MenuModel model = Model with { Outside = inMarkets ? OutsideOption.Unobserved : OutsideOption.Observed };
        MenuSimulation design = Shops.Design(inMarkets ? 1000 : 8000, 3, markets: inMarkets) with
        {
            Covariates = new Dictionary<string, string> { ["ad"] = "bernoulli(0.3)", ["gift"] = "bernoulli(0.5)" },
        };
        MenuProblem problem = model.Bind(model.Simulate(Values(), design));
        Analysis found = problem.Identify(new MenuIdentification { AttentionOnly = ["ad"], UtilityOnly = ["gift"] });
        double Bound(string column) => found.Tables["attention"].Cell(column, "a", "ad = 0");
        double attention = Literal.Logistic(-0.5);
        Assert.InRange(attention, Bound("lower"), Bound("upper"));
        Expect.Close(attention * Literal.Logistic(0.3 + 2), Bound("at_least"), 0, 0.1);
        Expect.Close(attention / Literal.Logistic(1.5), Bound("at_most"), 0, 0.1);
        Assert.Empty(found.Warnings);
    }

    [Fact]
    public void With_counts_the_interval_of_a_loss_is_that_of_two_binomials()
    {
        Table choices = new Table()
            .With("occasion", [1, 2, 3, 3, 4, 4, 5, 5])
            .With("product", ["a", "a", "a", "b", "a", "b", "a", "b"])
            .With("chosen", [1, 0, 1, 0, 0, 1, 0, 0])
            .With("people", [6000, 4000, 1500, 1500, 2500, 2500, 1000, 1000]);
        Table found = new MenuModel().Bind(new MenuData { Choices = choices, Weights = "people" }).Identify().Tables["removals"];
        double half = 1.96 * Math.Sqrt(0.7 / 1500 + 0.4 / 6000);
        Expect.Close(0.5, found.Cell("loss", "b", "all", "a"), 1e-12);
        Expect.Close(1 - 0.5 * Math.Exp(half), found.Cell("lower", "b", "all", "a"), 1e-4);
        Expect.Close(1 - 0.5 * Math.Exp(-half), found.Cell("upper", "b", "all", "a"), 1e-4);
    }

    [Fact]
    public void Menus_that_never_differ_leave_only_own_sales()
    {
        MenuModel model = Shops.Model(OutsideOption.Observed);
        MenuData data = model.Simulate(Shops.Values(model.Outside), Shops.Design(200, 3) with { MenuSize = null });
        MenuProblem problem = new MenuModel().Bind(data);
        Analysis found = problem.Identify();
        Assert.Contains("no_menus_to_compare", Codes(found));
        double share = data.Choices!.Numbers("chosen").Where((_, row) => row % 3 == 0).Average();
        Expect.Close(share, found.Tables["attention"].Cell("at_least", "a", "all", "own sales"), 1e-12);
        Expect.Refusal(() => problem.Identify(new() { By = ["price"] }), "bands");
        Expect.Refusal(() => problem.Identify(new() { AttentionOnly = ["rush"] }), "belongs to the occasion");
    }

    private static string[] Codes(Analysis analysis) => [.. analysis.Diagnostics.Select(one => one.Code)];

    private static Dictionary<string, double> Values(double gift = 2) =>
        new([
            .. Names.Zip(Index, (name, index) => KeyValuePair.Create($"attention.product[{name}]", index)),
            .. Names.Zip(Utility, (name, utility) => KeyValuePair.Create($"utility.product[{name}]", utility)),
            new("attention.ad", 2),
            new("utility.gift", gift),
        ]);

    private static MenuData OneMenu() =>
        new() { Choices = Design().Choices!.Take([0, 1, 2]) };

    /// <summary>Three menus of all the products. On each, another one has the advertisement or the gift.</summary>
    private static MenuData Design(bool ad = false, bool gift = false)
    {
        int[] rows = [.. Enumerable.Range(0, 9)];
        return new MenuData
        {
            Choices = new Table()
                .With("occasion", rows.Select(row => row / 3))
                .With("product", rows.Select(row => Names[row % 3]))
                .With("ad", rows.Select(row => ad && row % 4 == 0 ? 1 : 0))
                .With("gift", rows.Select(row => gift && row % 4 == 0 ? 1 : 0)),
        };
    }
}
