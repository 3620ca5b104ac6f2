using Heed.Data;
using Heed.IO;

namespace Heed.Tests.Menu;

public sealed class MenuCommandTests : IDisposable
{
    private const string Choices = """
        occasion,consumer,product,chosen,price,ad,income,shelf
        1,ann,a,1,1,0,5,top
        1,ann,b,0,2,1,5,low
        2,ann,a,0,3,1,5,low
        2,ann,b,1,2,0,5,top
        3,bo,a,0,1,0,7,top
        3,bo,b,1,2,0,7,low
        4,bo,a,1,1,1,7,low
        4,bo,b,0,3,0,7,top

        """;

    private const string Model = """
        model = "menu"
        outside = "none"
        [data]
        choices = "choices.csv"
        [parameters]
        "utility.price" = -1
        "utility.ad" = 0.5
        [utility]
        formula = "price + ad"

        """;

    private readonly Sandbox sandbox = new();

    public MenuCommandTests()
    {
        sandbox.Write("choices.csv", Choices);
        sandbox.Write("model.toml", Model);
    }

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData("2,ann,a,0", "2,ann,a,1", "line 5", "2 chosen rows on occasion '2'")]
    [InlineData("2,ann,b,1", "2,ann,b,0", "line 4", "Nothing is chosen on occasion '2'")]
    [InlineData("2,ann,b", "2,ann,a", "line 5", "on occasion '2' twice")]
    [InlineData("2,ann,b", "2,bo,b", "line 5", "more than one consumer")]
    [InlineData("2,ann,b,1", "2,ann,b,2", "line 5", "neither 0 nor 1. Write 1 for yes and 0 for no. Numbers of purchases need")]
    [InlineData("chosen", "picked", "line 1", "no column 'chosen'")]
    public void Bad_choices_are_named_before_fitting(string old, string replacement, string line, string problem)
    {
        sandbox.Edit("choices.csv", old, replacement);
        sandbox.AssertRefused(sandbox.Heed("fit"), $"choices.csv, {line}", problem);
    }

    [Theory]
    [InlineData("fit", "+ ad", "+ ad + income", "'income' never varies within a menu")]
    [InlineData("fit", "[data]", "always = ['c']\n[data]", "no product 'c'")]
    [InlineData("fit", "[data]", "[data]\nweights = 'price'", "differs from the other rows")]
    [InlineData("fit", "[utility]", "[utility]\nrandom = ['prize']", "Did you mean 'price'")]
    [InlineData("fit", "[utility]", "[estimation]\ndraws = 1000000\n[utility]\nrandom = ['ad']", "cannot have 1,000,000 draws")]
    [InlineData(
        "fit",
        "[utility]",
        "[estimation]\ncluster = 'occasion'\n[utility]\nrandom = ['ad']",
        "changes within one consumer"
    )]
    [InlineData("whatif", "[utility]", "[whatif]\n[utility]", "nothing to compare")]
    [InlineData("whatif", "[utility]", "[[scenario]]\nremove = ['a', 'b']\n[utility]", "leaves nothing to choose")]
    [InlineData("whatif", "[utility]", "[[scenario]]\nset = { price = 'log(ad)' }\n[utility]", "no finite value")]
    [InlineData("whatif", "[utility]", "[[scenario]]\nset = { ad = [1] }\n[utility]", "a number, or text")]
    [InlineData("whatif", "[utility]", "[whatif]\nelasticities = ['income']\n[utility]", "No formula reads 'income'")]
    [InlineData("recommend", "[utility]", "[recommend]\nvariable = 'ad'\n[utility]", "revenue")]
    [InlineData("recommend", "[utility]", "[recommend]\nvariable = 'price'\n[utility]", "other than 0 and 1")]
    public void Bad_settings_are_refused(string command, string old, string replacement, string problem)
    {
        sandbox.Edit("model.toml", old, replacement);
        sandbox.AssertRefused(sandbox.Heed(command), ", line ", problem);
    }

    [Fact]
    public void Predict_takes_new_menus_that_lack_categories_and_names_a_new_one()
    {
        sandbox.Write(
            "model.toml",
            Model.Split("[parameters]")[0]
                + "[utility]\nformula = 'product + shelf'\n[fixed]\n'utility.product[b]' = 1\n'utility.shelf[top]' = 2"
        );
        sandbox.Edit("model.toml", "\"none\"", "\"observed\"");
        sandbox.Write("choices.csv", Choices + "5,bo,a,0,1,1,7,low\n");
        Assert.Equal(0, sandbox.Heed("fit", "model.toml", "--out", sandbox["fit"]).Status);
        double intercept = FitFile.Read(sandbox["fit/fit.json"])["utility.Intercept"].Estimate;

        sandbox.Write("choices.csv", "occasion,product,shelf\n9,c,top\n");
        sandbox.AssertRefused(sandbox.Heed("predict", "model.toml", "--fit", sandbox["fit"]), "category 'c'");
        sandbox.Write("choices.csv", "occasion,product,shelf\n9,b,middle\n");
        sandbox.AssertRefused(sandbox.Heed("predict", "model.toml", "--fit", sandbox["fit"]), "line 2", "category 'middle'");
        sandbox.Write("choices.csv", "occasion,product,shelf\n9,b,top\n");
        Assert.Equal(0, sandbox.Heed("predict", "model.toml", "--fit", sandbox["fit"]).Status);
        Expect.Close(
            Literal.Logistic(intercept + 3),
            TableFile.Read(sandbox["out/predictions.csv"]).Numbers("probability").Single(),
            1e-12
        );

        sandbox.Write("choices.csv", "occasion,product,shelf\n9,a,top\n9,b,top\n");
        Assert.Equal(0, sandbox.Heed("simulate", "model.toml", "--fit", sandbox["fit"], "--out", sandbox["sim"]).Status);
        Assert.DoesNotContain("\"utility.shelf[top]\"", sandbox.Read("sim/model.toml").Split("[parameters]")[^1]);
    }

    [Fact]
    public void Simulating_on_a_users_file_writes_data_that_read_back_without_its_headers_and_commas()
    {
        sandbox.Write("choices.csv", Choices.Replace(',', ';').Replace(";2;", ";2,5;").Replace("product;chosen", "brand;bought"));
        sandbox.Write(
            "model.toml",
            Model + "[columns]\nproduct = 'brand'\nchosen = 'bought'\n[[scenario]]\nadd = [{ product = 'c', like = 'b' }]"
        );
        Assert.Equal(0, sandbox.Heed("simulate", "model.toml", "--out", sandbox["sim"]).Status);
        Table table = TableFile.Read(sandbox["sim/choices.csv"]);
        Assert.Equal(4, table.Numbers("chosen").Sum());
        Assert.Contains(2.5, table.Numbers("price"));
        Assert.Equal(
            sandbox.Heed("whatif", "model.toml", "--json").Json.ToJsonString(),
            sandbox.Heed("whatif", "sim/model.toml", "--json").Json.ToJsonString()
        );
    }

    [Fact]
    public void The_example_answers_whatif_and_recommend()
    {
        using Sandbox example = new Sandbox().WithExample("menu");
        example.Write("choices.csv", string.Join('\n', example.Read("choices.csv").Split('\n').Take(300)));
        example.Write(
            "model.toml",
            example.Read("model.toml") + "[parameters]" + example.Read("design.toml").Split("[parameters]")[1]
        );
        Assert.Contains("Under 'no recommendations' total sales change by -", example.Heed("whatif").Flowed);
        Assert.Contains(
            "Choosing which products to recommend on each occasion changes sales by +",
            example.Heed("recommend").Flowed
        );
        Assert.Contains("<svg", example.Read("out/report.html"));
    }
}
