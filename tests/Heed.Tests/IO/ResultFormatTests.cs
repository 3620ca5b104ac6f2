using System.Text.Json.Nodes;
using System.Xml.Linq;
using Heed.IO;
using Heed.Reporting.Documents;

namespace Heed.Tests.IO;

public sealed class ResultFormatTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    [Fact]
    public void A_fit_stores_its_seed_and_evaluate_uses_it()
    {
        sandbox.Write("design.toml", """
            model = "menu"
            utility = { formula = "price", random = ["price"] }
            estimation = { draws = 8 }
            simulate = { occasions = 300, consumers = 50, products = 3, covariates = { price = "normal(0, 1)" } }
            parameters = { "utility.Intercept" = 0.0, "utility.price" = -1.0, "utility.sd(price)" = 1.0 }
            """);
        sandbox.Heed("simulate", "design.toml", "--out", sandbox["data"]);
        JsonNode fit = sandbox.Heed("fit", "data/model.toml", "--seed", "9007199254740993", "--json").Json;
        Assert.Equal(9007199254740993, FitFile.Read(sandbox["out/fit.json"]).Seed);
        double Evaluate(params string[] more) =>
            (double)sandbox
                .Heed("evaluate", "data/model.toml", ["--fit", sandbox["out"], "--json", .. more])
                .Json["log_likelihood"]!;
        Expect.Close((double)fit["log_likelihood"]!, Evaluate(), 1e-12);
        Assert.NotEqual(Evaluate(), Evaluate("--seed", "1"), 1e-6);
    }

    [Theory]
    [InlineData("age[≥65]", @"age{[}$\geq$65{]}")]
    [InlineData("β₁ ≤ é", @"$\beta$$_1$ $\leq$ é")]
    [InlineData("ę--«", @"\UseTextAccent{T1}{\k}{e}-{}-\UseTextSymbol{T1}{\guillemotleft}")]
    [InlineData("ж😀", @"\heedchar{ж}{0436}\heedchar{😀}{1F600}")]
    public void LaTeX_holds_no_character_that_it_may_not_know(string label, string expected)
    {
        string latex = Latex.Render(new Block.Grid("", ["name", "value"], [[label, "1"]]), 0);
        Assert.Contains($"\n{expected} & 1", latex);
        Assert.Equal(expected.Contains("heedchar"), latex.StartsWith(@"\providecommand{\heedchar}", StringComparison.Ordinal));
    }

    [Fact]
    public void GraphML_holds_agents_without_links() =>
        AssertWholeNetwork(sandbox.WithExample("four-agents").Heed("fit", "search.toml", "--json").Json, "agents.csv", "agent");

    [Fact]
    public void GraphML_holds_markets_without_links()
    {
        sandbox.Write("neighbors.csv", "market,neighbor\nnorth,south\n");
        sandbox.Write("markets.csv", "market\nnorth\nsouth\nisland\n");
        sandbox.Write("openings.csv", "date,firm,market\n1,A,south\n3,A,island\n5,A,north\n6,A,south\n8,A,north\n9,A,north\n");
        sandbox.Write(
            "model.toml",
            """
            model = "expansion"
            data = { openings = "openings.csv", markets = "markets.csv", neighbors = "neighbors.csv", start = 0, end = 40 }
            network = { search = true, penalty = 0 }
            attention.formula = "own_near"
            utility.formula = "0"
            """
        );
        AssertWholeNetwork(sandbox.Heed("fit", "model.toml", "--json").Json, "markets.csv", "market");
    }

    public void Dispose() => sandbox.Dispose();

    private void AssertWholeNetwork(JsonNode fit, string file, string column)
    {
        ILookup<string, XElement> elements = XDocument
            .Parse(sandbox.Read("out/network.graphml"))
            .Descendants()
            .ToLookup(element => element.Name.LocalName);
        Assert.NotEmpty(fit["unlinked"]!.AsArray());
        Assert.Equivalent(
            TableFile.Read(sandbox[file]).Text(column).Distinct(),
            elements["node"].Select(node => node.Value),
            strict: true
        );
        Assert.Equal(fit["links"]!.AsArray().Count, elements["edge"].Count());
    }
}
