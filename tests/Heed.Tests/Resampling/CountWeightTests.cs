using System.Text.Json.Nodes;
using Heed.Data;
using Heed.IO;

namespace Heed.Tests.Resampling;

public sealed class CountWeightTests : IDisposable
{
    private const int Refits = 100;

    // Four times the sampling error of a standard deviation from so many normal draws. Ignoring the counts gives over 3.
    private const double Luck = 0.28;

    private readonly Sandbox sandbox = new();

    [Theory]
    [InlineData("observed", "", "")]
    [InlineData("none", "", "")]
    [InlineData("unobserved", "", "market_size")]
    [InlineData("observed", "random = ['price']", "")]
    public void The_bootstrap_agrees_with_the_Hessian(string outside, string random, string market)
    {
        Simulate(outside, random, market);
        JsonNode Fit(string errors)
        {
            sandbox.Write("out/fit.toml", sandbox.Read("out/model.toml").Replace("[estimation]", $"[estimation]\n{errors}"));
            return sandbox.Heed("fit", "out/fit.toml", "--out", sandbox["fit"], "--json").Json;
        }
        static double Error(JsonNode fit) =>
            (double)fit["parameters"]!.AsArray().Single(row => (string)row!["name"]! == "utility.price")!["std_error"]!;

        JsonNode bootstrap = Fit($"errors = 'bootstrap'\nreplications = {Refits}");
        Expect.Close(Error(Fit("")), Error(bootstrap), Luck);
        Assert.DoesNotContain(bootstrap["warnings"]!.AsArray(), warning => ((string)warning!).Contains("weight"));
        Assert.Contains("counts", (string)bootstrap["details"]!["weights"]!);
    }

    [Theory]
    [InlineData("")]
    [InlineData("random = ['price']")]
    public void The_copies_of_an_occasion_add_up_to_its_weight_and_choose_apart(string random)
    {
        Simulate("observed", random, "");
        Table occasions = TableFile.Read(sandbox["out/occasions.csv"]);
        ILookup<string, double> copies = occasions
            .Text("occasion")
            .Zip(occasions.Numbers("n"))
            .ToLookup(row => row.First.Split('#')[0], row => row.Second);
        Assert.All(Enumerable.Range(0, 40), occasion => Assert.Equal(WeightOf(occasion), copies[$"{occasion}"].Sum()));
        Assert.Contains(copies, same => same.Count() > 1);
    }

    [Fact]
    public void Sampling_weights_are_drawn_once()
    {
        Simulate("observed", "", "", "errors = 'robust'");
        Assert.Equal(Enumerable.Range(0, 40).Select(WeightOf), TableFile.Read(sandbox["out/occasions.csv"]).Numbers("n"));
    }

    [Fact]
    public void Weights_that_are_also_a_covariate_keep_their_values()
    {
        Simulate("observed", "", "");
        sandbox.Edit("model.toml", "formula = 'price'", "formula = 'price + n'");
        sandbox.Edit("model.toml", "[parameters]", "[parameters]\n'utility.n' = 0.01");
        Assert.Equal(0, sandbox.Heed("simulate").Status);
        Table occasions = TableFile.Read(sandbox["out/occasions.csv"]);
        Assert.Equal([0, 10, 20, 30], occasions.Numbers("n").Distinct().Order());
        Assert.Equal(Enumerable.Range(0, 40).Sum(WeightOf), occasions.Numbers("n_drawn").Sum());
        Assert.Contains("weights = \"n_drawn\"", sandbox.Read("out/model.toml"));
    }

    public void Dispose() => sandbox.Dispose();

    // Each consumer has two occasions, and one weight.
    private static double WeightOf(int occasion) => occasion / 2 % 4 * 10;

    private void Simulate(string outside, string random, string market, string errors = "")
    {
        IEnumerable<int> all = Enumerable.Range(0, 40);
        sandbox.Write(
            "occasions.csv",
            $"occasion,n,{(market == "" ? "consumer" : market)}\n"
                + string.Concat(all.Select(k => $"{k},{WeightOf(k)},{(market == "" ? k / 2 : 5)}\n"))
        );
        sandbox.Write(
            "choices.csv",
            "occasion,product,price\n" + string.Concat(all.Select(k => $"{k},a,{k % 3 - 1}\n{k},b,{k % 5 - 2}\n"))
        );
        sandbox.Write(
            "model.toml",
            $"""
            model = 'menu'
            outside = '{outside}'
            [data]
            choices = 'choices.csv'
            occasions = 'occasions.csv'
            weights = 'n'
            [utility]
            formula = 'price'
            {random}
            [estimation]
            starts = 1
            {(random == "" ? "" : "draws = 64")}
            {errors}
            [parameters]
            {(outside == "none" ? "" : "'utility.Intercept' = 0.2")}
            'utility.price' = -0.7
            {(random == "" ? "" : "'utility.sd(price)' = 0.8")}
            """
        );
        Run run = sandbox.Heed("simulate");
        Assert.True(run.Status == 0, run.Error);
    }
}
