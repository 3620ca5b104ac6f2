using Heed.IO;

namespace Heed.Tests.Menu;

/// <summary>A model with classes, nests and money, through every command.</summary>
public sealed class MixtureCommandTests : IDisposable
{
    private const string Design = """
        model = "menu"
        classes = 2

        [simulate]
        occasions = 400
        consumers = 80
        products = ["a", "b", "c", "<d>"]
        menu_size = [2, 4]
        covariates = { ad = "bernoulli(0.3)", height = "normal(0, 1)", price = "uniform(1, 3)", quality = "normal(0, 1)" }
        consumer_covariates = { age = "normal(0, 1)" }

        [class]
        formula = "age"
        attentive = [1]

        [attention]
        formula = "height + ad"

        [utility]
        formula = "price + quality"
        by_class = ["Intercept"]
        money = "price"
        nests = { ab = ["a", "b"] }

        [estimation]
        starts = 2
        folds = 3

        [tests]
        "value of quality" = "-utility.quality / utility.price"
        "same intercept" = "utility.Intercept@1 = utility.Intercept@2"

        [whatif]
        matrix = ["price", "ad"]

        [[scenario]]
        name = "new"
        add = [{ product = "e", like = "a", set = { price = 1 } }]
        remove = ["c"]

        [recommend]
        variable = "ad"
        revenue = "price"

        [parameters]
        "attention.Intercept@2" = -0.5
        "attention.height@2" = 1.5
        "attention.ad@2" = 1.5
        "utility.Intercept@1" = 1.5
        "utility.Intercept@2" = 3
        "utility.price" = -1.5
        "utility.quality" = 1
        "nest.scale" = 0.6
        "class.Intercept@2" = -0.4
        "class.age@2" = 0.8
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void A_stored_fit_serves_the_other_commands_and_their_reports()
    {
        sandbox.SimulateAndFit(Design);
        Heed.Estimation.FitResult fit = FitFile.Read(sandbox["fit/fit.json"]);
        Assert.Subset(fit.Tables.Keys.ToHashSet(), new HashSet<string> { "willingness_to_pay", "classes", "held_out", "tests" });
        Expect.Close(1 - fit.LogLikelihood / fit.NullLogLikelihood!.Value, fit.RhoSquared!.Value, 1e-12);
        Run With(string command) => sandbox.Heed(command, "sim/model.toml", "--fit", sandbox["fit"], "--out", sandbox[command]);

        Assert.Equal(0, With("predict").Status);
        Expect.Close(
            fit.Tables["classes"].Numbers("share")[1],
            TableFile.Read(sandbox["predict/consumers.csv"]).Numbers("class_2").Average(),
            1e-5
        );
        Assert.Contains("the mean change in the surplus of a visit", With("whatif").Flowed);
        string report = sandbox.Read("whatif/report.html");
        Assert.Contains("Diversion ratios for price", report);
        Assert.DoesNotContain("<d>", report);
        var ratios = sandbox.ReadRows("whatif/diversion.csv").Where(row => (row["variable"], row["changed"]) == ("price", "a"));
        Expect.Close(1, ratios.Sum(row => double.Parse(row["ratio"], System.Globalization.CultureInfo.InvariantCulture)), 1e-6);
        Assert.Contains("best single number", With("recommend").Flowed);
        Assert.Equal(0, With("simulate").Status);
    }

    [Fact]
    public void Shards_of_a_bootstrap_give_willingness_to_pay_the_interval_of_the_whole_run()
    {
        sandbox.Write(
            "design.toml",
            Design
                .Replace("folds = 3", "errors = 'bootstrap'\nreplications = 8")
                .Replace("nests = ", "# ")
                .Replace("\"nest.scale\"", "# ")
        );
        sandbox.Print("simulate", "design.toml", "--out", sandbox["sim"]);
        Assert.Equal(0, sandbox.Heed("fit", "sim/model.toml", "--out", sandbox["whole"]).Status);
        foreach (string shard in (string[])["1/2", "2/2"])
            Assert.Equal(0, sandbox.Heed("fit", "sim/model.toml", "--shard", shard, "--out", sandbox["parts"]).Status);
        Assert.Equal(0, Sandbox.Heed(["merge", sandbox["parts"], "--out", sandbox["merged"]]).Status);
        Assert.True(TableFile.Read(sandbox["whole/willingness_to_pay.csv"]).Cell("std_error", "quality") > 0.01);
        foreach (string table in (string[])["willingness_to_pay.csv", "tests.csv"])
            Assert.Equal(sandbox.Read($"whole/{table}"), sandbox.Read($"merged/{table}"));
    }

    [Fact]
    public void Intervals_by_channel_reach_further_on_the_fits_own_choices_and_warn_on_others()
    {
        sandbox.Write(
            "design.toml",
            File.ReadAllText(Repository.PathOf("replication/coverage/menu-channels.toml"))
                .Replace("occasions = 1000", "occasions = 500")
        );
        sandbox.Print("simulate", "design.toml", "--out", sandbox["own"]);
        sandbox.Print("fit", "own/model.toml", "--out", sandbox["ownfit"]);
        (string Warnings, double Upper) Ask()
        {
            Run run = sandbox.Heed("whatif", "own/model.toml", "--fit", sandbox["ownfit"]);
            return (
                run.Error,
                TableFile.Read(sandbox["out/elasticities.csv"]).Cell("upper", "display", "as observed", "attention", "own")
            );
        }

        (string warnings, double upper) = Ask();
        sandbox.Edit("own/choices.csv", "chosen", "ignored");
        (string otherWarnings, double byDelta) = Ask();
        Assert.DoesNotContain("between attention and utility", warnings);
        Assert.Contains("between attention and utility", otherWarnings);
        Assert.True(upper > byDelta + 0.01, $"{upper} against {byDelta}");
    }
}
