using Heed.Data;
using Heed.Formulas;

namespace Heed.Tests.Formulas;

public class FormulaTests
{
    private static readonly Table People = new Table()
        .With("x", [2.0, 3, 10])
        .With("y", [5.0, 7, 1])
        .With("g", ["b", "a", "c"])
        .With("h", ["v", "u", "u"])
        .With("odd name", ["10", "9", "2"])
        .With("owner", ["TRUE", "no", "Yes"])
        .With("slip", ["1", "2", "3o"])
        .With("gap", ["1", "NA", "3"])
        .Called("people");

    [Theory]
    [InlineData("x + y", "Intercept x y")]
    [InlineData("~ 0 + x", "x")]
    [InlineData("x - 1", "x")]
    [InlineData("-1 + g", "g[a] g[b] g[c]")]
    [InlineData("g", "Intercept g[b] g[c]")]
    [InlineData("0 + g + h", "g[a] g[b] g[c] h[v]")]
    [InlineData("y:x + x + x:y", "Intercept x y:x")]
    [InlineData("x*g", "Intercept x g[b] g[c] x:g[b] x:g[c]")]
    [InlineData("g:x", "Intercept g[a]:x g[b]:x g[c]:x")]
    [InlineData("0 + h + h:(x + y)", "h[u] h[v] h[u]:x h[v]:x h[u]:y h[v]:y")]
    [InlineData("g*h", "Intercept g[b] g[c] h[v] g[b]:h[v] g[c]:h[v]")]
    [InlineData("h + h:g", "Intercept h[v] h[u]:g[b] h[v]:g[b] h[u]:g[c] h[v]:g[c]")]
    [InlineData("(x + y + owner)^2 - x:y", "Intercept x y owner x:owner y:owner")]
    [InlineData("C(x)", "Intercept C(x)[3] C(x)[10]")]
    [InlineData("0 + C(`odd name`)", "C(odd name)[2] C(odd name)[9] C(odd name)[10]")]
    [InlineData("I(x ^ 2 / 10) + log( y )", "Intercept I(x^2/10) log(y)")]
    [InlineData("0 + C(slip)", "C(slip)[1] C(slip)[2] C(slip)[3o]")]
    public void Columns_follow_the_rules_of_R(string formula, string expected) =>
        Assert.Equal(expected, string.Join(' ', Bind(formula).Design.Columns));

    [Theory]
    [InlineData("I(-x^2 + 2^-1)", -3.5)]
    [InlineData("I(2^x^3 / 4 / 2)", 32)]
    [InlineData("I((x + y) * 2 - 1 - 1)", 12)]
    [InlineData("I(x < y & !y == 4 | x > 9)", 1)]
    [InlineData("I(g == 'b'):sqrt(x * 8)", 4)]
    [InlineData("I(exp(log(y)) + log1p(0) + abs(-1e1))", 15)]
    [InlineData("pmin(x, y):pmax(x, y):owner", 10)]
    public void Arithmetic_has_the_precedence_of_R(string term, double expected)
    {
        (Design design, double[] variables) = Bind("0 + " + term);
        Expect.Close(expected, design.Index(variables, [1]), 1e-14);
    }

    [Fact]
    public void A_row_puts_each_term_in_its_level_s_column()
    {
        (Design design, double[] variables) = Bind("g*h + g:x");
        double Entry(string name) => design.Index(variables, [.. design.Columns.Select(column => column == name ? 1.0 : 0)]);
        Assert.Equal(
            [("Intercept", 1), ("g[b]", 1), ("h[v]", 1), ("g[b]:h[v]", 1), ("g[b]:x", 2)],
            design.Columns.Select(name => (name, Entry(name))).Where(entry => entry.Item2 != 0)
        );
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData("x +", "ends too soon")]
    [InlineData("x y", "'y' at character 3")]
    [InlineData("(x + y", "Close the open parenthesis")]
    [InlineData("choice ~ x", "left-hand side")]
    [InlineData("x^2", "inside I()")]
    [InlineData("x/100", "inside I()")]
    [InlineData("x - y", "I(a - b)")]
    [InlineData("2*x", "inside I()")]
    [InlineData("ownr", "Did you mean 'owner'?")]
    [InlineData("lg(x)", "Did you mean 'log'?")]
    [InlineData("log(g)", "is a category")]
    [InlineData("log(x, 2)", "exactly 1")]
    [InlineData("C(x + y)", "not known in advance")]
    [InlineData("slip", "people, line 3: '3o'")]
    [InlineData("gap", "people, line 2: Column 'gap' has no value")]
    public void A_bad_formula_says_what_to_do(string formula, string message) => Expect.Refusal(() => Bind(formula), message);

    [Fact]
    public void Huge_formulas_are_refused_quickly()
    {
        Expect.Refusal(() => Bind(new string('(', 500) + "x" + new string(')', 500)), "nests");
        Expect.Refusal(() => Bind(string.Join('*', Enumerable.Range(0, 40).Select(k => $"I(x+{k})"))), "terms");
    }

    [Fact]
    public void New_data_are_coded_by_the_levels_of_the_fit()
    {
        Dictionary<string, IReadOnlyList<string>> Levels(params string[] levels) => new() { ["g"] = levels };
        (Design design, double[] variables) = Bind("g", Levels("A", "a", "b", "c"));
        Assert.Equal(["Intercept", "g[a]", "g[b]", "g[c]"], design.Columns);
        Assert.Equal(101, design.Index(variables, [1, 10, 100, 1000]));
        Expect.Refusal(() => Bind("g", Levels("a", "b")), "people, line 3", "'c', which the fit never saw");
    }

    private static (Design Design, double[] FirstRow) Bind(
        string formula,
        Dictionary<string, IReadOnlyList<string>>? levels = null
    )
    {
        var scope = new Scope("utility.formula", []);
        Covariates covariates = scope.AddTable(People);
        var design = new Design(new Formula(formula, scope.Key), scope, levels);
        var variables = new double[scope.Slots];
        covariates.Load(0, variables);
        return (design, variables);
    }
}
