using System.Globalization;
using Values = System.Collections.Generic.Dictionary<string, double>;

namespace Heed.Tests.Findings;

public sealed class MenuFindingTests : IDisposable
{
    private readonly Sandbox box = new();

    [Fact]
    public void Attention_and_a_display_s_effect_are_means_over_products_and_the_people_who_face_them()
    {
        // Markets with a display on the first product are far larger, so an unweighted mean would be far off.
        var random = new Random(5);
        Market[] markets =
        [
            .. Enumerable.Range(0, 240).Select(index => new Market(
                index % 2 == 0 ? 400 + index : 15,
                [.. Enumerable.Range(0, 1 + index % 5).Select(k => k == 0 ? 1 - index % 2 : random.Next(4) / 3)],
                [.. Enumerable.Range(0, 1 + index % 5).Select(_ => random.Next(1, 12) / 4.0)]
            )),
        ];
        box.WriteRows("occasions.csv", "occasion,market_size", markets.Select((market, index) => $"{index},{market.People}"));
        box.WriteRows(
            "menus.csv",
            "occasion,product,display,price",
            markets.SelectMany(
                (market, index) =>
                    market.Price.Select(
                        (price, k) => string.Create(CultureInfo.InvariantCulture, $"{index},p{k},{market.Display[k]},{price}")
                    )
            )
        );
        Printed fit = box.SimulateAndFit(
            """
            model = "menu"
            outside = "unobserved"
            data = { choices = "menus.csv", occasions = "occasions.csv" }
            attention = { formula = "display" }
            utility = { formula = "price" }
            whatif = { elasticities = ["price"] }
            parameters = { "attention.Intercept" = -0.5, "attention.display" = 1.2, "utility.Intercept" = 2, "utility.price" = -1 }
            """
        );

        double People() => markets.Sum(market => market.People);
        double Faced() => markets.Sum(market => market.People * market.Price.Length);
        double Mean(Func<Market, int, double> quantity) =>
            markets.Sum(market => market.People * market.Price.Select((_, k) => quantity(market, k)).Sum()) / Faced();
        double Noticed(Values p) => Mean((market, k) => market.Attention(p)[k]);
        Printed.AssertNumbers(
            fit.Finding("On average a consumer considers"),
            [Noticed(fit.Estimates) * Faced() / People(), Faced() / People(), .. fit.Percent(Noticed)]
        );

        double Considered(Values p, int on) => Mean((market, k) => market.With(k, on).Attention(p)[k]);
        double Chosen(Values p, int on) => Mean((market, k) => market.With(k, on).Chance(p, k));
        Printed.AssertNumbers(
            fit.Finding("Switching 'display' on"),
            [
                100 * Considered(fit.Estimates, 0),
                100 * Considered(fit.Estimates, 1),
                100 * Chosen(fit.Estimates, 0),
                100 * Chosen(fit.Estimates, 1),
                .. fit.Percent(p => Considered(p, 1) - Considered(p, 0)),
                .. fit.Percent(p => Chosen(p, 1) - Chosen(p, 0)),
            ]
        );

        double Elasticity(Values p) =>
            Mean((market, k) => Expect.Derivative(log => Math.Log(market.Dearer(k, Math.Exp(log)).Chance(p, k)), 0));
        var own = box.Print("whatif", "sim/model.toml", "--fit", box["fit"])
            .Rows("elasticities")
            .Single(row => (string)row["effect"]! == "own" && (string)row["channel"]! == "both");
        foreach ((string column, double value) in ((string[])["elasticity", "lower", "upper"]).Zip(fit.Delta(Elasticity, x => x)))
            Expect.Close(value, (double)own[column]!, 1e-4, what: column);
    }

    [Fact]
    public void An_elasticity_counts_each_market_by_its_size()
    {
        box.Write("choices.csv", "occasion,product,price\nsmall,a,1\nlarge,a,4");
        box.Write("occasions.csv", "occasion,market_size\nsmall,1\nlarge,999");
        box.Write(
            "model.toml",
            """
            model = "menu"
            outside = "unobserved"
            data = { choices = "choices.csv", occasions = "occasions.csv" }
            utility = { formula = "price" }
            parameters = { "utility.Intercept" = 1.0, "utility.price" = -1.0 }
            whatif = { elasticities = ["price"] }
            """
        );
        var own = box.Print("whatif").Rows("elasticities").Single(row => (string)row["effect"]! == "own");
        Expect.Close((-0.5 - 999 * 4 * Literal.Logistic(3)) / 1000, (double)own["elasticity"]!, 1e-5);
    }

    [Fact]
    public void Where_a_variable_works_through_utility_plain_logit_is_said_to_win()
    {
        Printed logit = box.SimulateAndFit(
            """
            model = "menu"
            outside = "none"
            simulate = { occasions = 3000, products = 4, covariates = { price = "normal(0, 1)", display = "bernoulli(0.2)" } }
            utility = { formula = "price + display" }
            parameters = { "utility.price" = -1.5, "utility.display" = 1.5 }
            """
        );
        box.Write(
            "model.toml",
            """
            model = "menu"
            outside = "none"
            data = { choices = "sim/choices.csv" }
            attention = { formula = "display" }
            utility = { formula = "price" }
            """
        );
        Printed fit = box.Print("fit");
        Printed.AssertNumbers(fit.Finding("fits better than this model"), logit.LogLikelihood, 2, fit.LogLikelihood, 3);
        Assert.DoesNotContain(fit.Findings, finding => finding.Contains("Full attention is rejected", StringComparison.Ordinal));
        Assert.Contains("may be preference", fit.Warning("beats this model"));
    }

    public void Dispose() => box.Dispose();

    private sealed record Market(int People, int[] Display, double[] Price)
    {
        public Market With(int product, int on) =>
            this with
            {
                Display = [.. Display.Select((old, k) => k == product ? on : old)],
            };

        public Market Dearer(int product, double factor) =>
            this with { Price = [.. Price.Select((old, k) => k == product ? factor * old : old)] };

        public double[] Attention(Values p) =>
            Array.ConvertAll(Display, on => Literal.Logistic(p["attention.Intercept"] + on * p["attention.display"]));

        public double Chance(Values p, int product) =>
            Literal.Logit(
                Attention(p),
                Array.ConvertAll(Price, price => p["utility.Intercept"] + price * p["utility.price"]),
                true
            )[product + 1];
    }
}
