using System.Globalization;
using MathNet.Numerics.Statistics;
using Values = System.Collections.Generic.Dictionary<string, double>;

namespace Heed.Tests.Findings;

public sealed class ExpansionFindingTests : IDisposable
{
    private readonly Sandbox box = new();

    // The example's markets differ in their neighbours, and its firms in their stores.
    [Fact]
    public void Attention_and_misjudgement_are_taken_over_every_firm_and_market()
    {
        Printed fit = box.WithExample("expansion").Print("fit");
        var (markets, stores) = (box.ReadRows("markets.csv"), box.ReadRows("openings.csv"));
        ILookup<string, string> near = box.ReadRows("neighbors.csv")
            .Where(row => row["linked"] == "1")
            .ToLookup(row => row["market"], row => row["neighbor"]);
        Assert.True(near.Select(group => group.Count()).Distinct().Count() > 3);
        var counts = stores.CountBy(row => (row["firm"], row["market"])).ToDictionary();

        (double Attention, double Profit)[] Chances(Values p, string firm, bool atEnd) =>
            Array.ConvertAll(markets, row =>
            {
                int Stores(bool own, string market) =>
                    atEnd ? counts.GetValueOrDefault((own == (firm == "A") ? "A" : "B", market)) : 0;
                double Term(string name, double value) => p.GetValueOrDefault(name) * value;
                double Trait(string name) => Term($"utility.{name}", double.Parse(row[name], CultureInfo.InvariantCulture));
                double Common(string equation) =>
                    Term($"{equation}.Intercept", 1)
                    + Term($"{equation}.firm[{firm}]", 1)
                    + Term($"{equation}.own", Stores(true, row["market"]))
                    + Term($"{equation}.rival", Stores(false, row["market"]))
                    + Term($"{equation}.own_near", near[row["market"]].Sum(market => Stores(true, market)))
                    + Term($"{equation}.rival_near", near[row["market"]].Sum(market => Stores(false, market)));
                return (
                    Literal.Logistic(Common("attention")),
                    Literal.Logistic(Common("utility") + Trait("income") + Trait("density"))
                );
            });
        foreach (string firm in (string[])["A", "B"])
        {
            double[] Mean(bool atEnd) => fit.Chance(p => Chances(p, firm, atEnd).Average(chance => chance.Attention));
            Printed.AssertNumbers(fit.Finding($"{firm} considers the average market"), [.. Mean(false), .. Mean(true)]);
        }

        box.Edit("model.toml", "[attention]\nformula", "# formula");
        Printed full = box.Print("fit");
        double[] Profits(Values p, bool atEnd) =>
            [.. Chances(p, "A", atEnd).Concat(Chances(p, "B", atEnd)).Select(one => one.Profit)];
        double[] Ratio(bool atEnd) =>
            fit.Delta(
                p => Math.Log(Profits(full.Estimates, atEnd).Zip(Profits(p, atEnd), (judged, own) => judged / own).Median()),
                log => 100 * Math.Exp(log)
            );
        Printed.AssertNumbers(
            fit.Finding("Ignoring attention"),
            [.. Ratio(false), .. Ratio(true), Correlation.Spearman(Profits(fit.Estimates, true), Profits(full.Estimates, true))]
        );
        Printed.AssertNumbers(fit.Finding("The attention equation adds"), fit.LogLikelihood - full.LogLikelihood, 5);

        box.Edit("model.toml", "own + rival\"", "own + rival + own_near + rival_near\"");
        Printed.AssertNumbers(fit.Finding("in utility fits worse"), box.Print("fit").LogLikelihood, 8, fit.LogLikelihood, 11);
    }

    public void Dispose() => box.Dispose();
}
