using static Heed.Tests.Mistakes.Specimen;

namespace Heed.Tests.Mistakes;

public sealed class ModelMistakeTests
{
    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void Collinear_terms_are_named_and_get_no_standard_error(string model)
    {
        using var study = new Specimen(model);
        study.Change(study.Home, row => row["z"] = Text(3 * Number(row["x"])));
        study.AddTerm("z");
        Run fit = study.Fit();
        Assert.All([study.Check(), fit], run =>
            Assert.Contains($"cannot tell apart {study.Equation}.x and {study.Equation}.z", run.Error)
        );
        Assert.Null(Parameter(fit, $"{study.Equation}.z")["std_error"]);
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void Perfect_separation_is_named_as_a_boundary(string model)
    {
        using var study = new Specimen(model);
        static bool IsMarked(OrderedDictionary<string, string> row) => Number(UnitOf(row)) <= 6;
        study.Change(study.Home, row =>
        {
            string outcome = row.GetValueOrDefault("chosen") ?? row.GetValueOrDefault("adopted", "0");
            row["z"] = outcome == "0" && Number(UnitOf(row)) <= (study.Log == "" ? 20 : 6) ? "1" : "0";
        });
        if (model == "expansion")
            study.Save(study.Log, study.Rows(study.Log).FindAll(row => !IsMarked(row)));
        else if (study.Log != "")
            study.Change(study.Log, row => row["choice"] = IsMarked(row) ? "none" : row["choice"]);
        study.AddTerm("z");
        AssertAtMinusInfinity(study, $"{study.Equation}.z");
    }

    [Theory]
    [InlineData("peers", "utility.alternative[c]")]
    [InlineData("selection", "utility.alternative[c]")]
    [InlineData("expansion", "utility.firm[C]")]
    [InlineData("adoption", "rate.alternative[b]")]
    [InlineData("menu", "utility.product[c]")]
    public void A_category_that_nobody_chose_is_named_as_a_boundary(string model, string parameter)
    {
        using var study = new Specimen(model);
        switch (model)
        {
            case "menu":
                study.Change(study.Home, row => row["chosen"] = row["product"] == "c" ? "0" : row["chosen"]);
                break;
            case "expansion":
                study.Box.Write("firms.csv", "firm\nA\nB\nC\n");
                study.Set("data", "firms = \"firms.csv\"");
                break;
            case "adoption":
                study.Box.Edit("model.toml", "timing", "alternatives = [\"none\", \"a\", \"b\"]\ntiming");
                study.Change(study.Home, row => row["adopted"] = row["adopted"] == "1" ? "a" : "none");
                study.AddTerm("alternative");
                break;
            default:
                study.Box.Edit("model.toml", "\"b\"]", "\"b\", \"c\"]");
                break;
        }
        AssertAtMinusInfinity(study, parameter);
    }

    [Theory]
    [InlineData("peers", "utility.alternative[a]", -800)]
    [InlineData("selection", "utility.alternative[a]", -300)]
    [InlineData("expansion", "utility.Intercept", 60)]
    [InlineData("adoption", "rate.Intercept", -300)]
    [InlineData("menu", "utility.product[b]", -300)]
    public void A_single_start_where_the_probabilities_are_saturated_still_reaches_the_fit(string model, string name, int start)
    {
        using var study = new Specimen(model);
        Run clean = study.Fit();
        study.Set("estimation", "starts = 1");
        study.Set("parameters", $"\"{name}\" = {Text(start)}");
        AssertSameFit(clean, study.Fit());
    }

    [Theory]
    [InlineData("peers", "attention.Intercept")]
    [InlineData("selection", "selection.Intercept")]
    [InlineData("expansion", "attention.Intercept")]
    [InlineData("menu", "attention.Intercept")]
    public void A_single_start_where_the_gradient_vanishes_is_not_reported_as_an_estimate(string model, string name)
    {
        using var study = new Specimen(model);
        if (model == "selection")
            study.Box.Edit("model.toml", "\"selection.Intercept\" = 1", "");
        else
            study.Set("attention", "formula = \"1\"");
        study.Set("estimation", "starts = 1");
        study.Set("parameters", $"\"{name}\" = 60");
        Run fit = study.Box.Heed("fit", "model.toml", "--threads", "1");
        var row = System.Text.Json.Nodes.JsonNode.Parse(study.Box.Read("out/fit.json"))!["parameters"]!
            .AsArray()
            .Single(row => (string)row!["name"]! == name)!;
        bool isNamed = row["std_error"] is null && (fit.Flowed.Contains($"{name} goes to") || fit.Error.Contains(name));
        Assert.True(isNamed || Math.Abs((double)row["estimate"]!) < 10, fit.Out + fit.Error);
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void One_cluster_is_refused(string model)
    {
        using var study = new Specimen(model);
        study.Change(study.Home, row => row["village"] = "only");
        study.Set("estimation", "cluster = \"village\"");
        study.Box.AssertRefused(study.Fit(), "model.toml, line", "one cluster of 'village'");
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void Formulas_beyond_the_limits_are_refused(string model)
    {
        (string Term, string Message)[] excesses =
        [
            (new string('(', 60) + "x" + new string(')', 60), "nests more than 50 deep"),
            (string.Join('+', Enumerable.Repeat("x", 100_000)), "more than 2,000 tokens"),
            (string.Join('*', Enumerable.Range(0, 40).Select(power => $"I(x^{power})")), "more than 1,000 terms"),
            ("C(x):C(I(x+1)):C(I(x+2))", "more than 2,000 parameters"),
        ];
        foreach ((string term, string message) in excesses)
        {
            using var study = new Specimen(model);
            study.AddTerm(term);
            study.Box.AssertRefused(study.Check(), "model.toml, line", message);
        }
    }

    [Theory]
    [InlineData("snapshots", "draws = 2000000000", "draws")]
    [InlineData("snapshots", "exact_states = 2000000000", "states")]
    [InlineData("adoption", "draws = 2000000000", "draws")]
    [InlineData("menu", "draws = 2000000000", "draws")]
    public void Draws_and_states_beyond_the_limits_are_refused(string kind, string line, string message)
    {
        using var study = new Specimen(kind == "snapshots" ? "peers" : kind);
        if (kind == "snapshots")
            study.Box.Write(
                "model.toml",
                "model = \"peers\"\nalternatives = [\"none\", \"a\", \"b\"]\n"
                    + "[data]\nsnapshots = \"waves.csv\"\nedges = \"edges.csv\"\n[utility]\nformula = \"peers\"\n"
            );
        study.Box.Write(
            "waves.csv",
            "agent,t1,t2\n" + string.Join('\n', Enumerable.Range(1, 40).Select(agent => $"{agent},a,b"))
        );
        if (kind == "adoption")
            study.Box.Edit("model.toml", "\"exact\"", "\"unknown\"");
        if (kind == "menu")
            study.Set("utility", "random = [\"x\"]");
        study.Set("estimation", line);
        study.Box.AssertRefused(study.Fit(), "model.toml, line", message);
    }

    [Theory, MemberData(nameof(Models), MemberType = typeof(Specimen))]
    public void An_interrupted_or_failed_run_leaves_the_earlier_outputs_whole(string model)
    {
        using var study = new Specimen(model);
        string[] Outputs() => [.. Directory.GetFiles(study.Box["out"]).Order().Select(file => file + File.ReadAllText(file))];
        Assert.Equal(0, study.Fit().Status);
        string[] before = Outputs();
        study.AddTerm("I(x^2)");
        Assert.Equal(
            130,
            Sandbox.Heed(["fit", study.Box["model.toml"], "--out", study.Box["out"]], new CancellationToken(true)).Status
        );
        study.AddTerm("log(x)");
        Assert.Equal(2, study.Fit().Status);
        Assert.Equal(before, Outputs());
    }

    private static void AssertAtMinusInfinity(Specimen study, string name)
    {
        Run fit = study.Fit();
        Assert.True((bool)Parameter(fit, name)["at_boundary"]!, fit.Out);
        Assert.Null(Parameter(fit, name)["std_error"]);
        Assert.Contains($"{name} goes to -infinity", study.Box.Read("out/report.html"));
        Assert.NotNull(Parameter(fit, $"{study.Equation}.x")["std_error"]);
    }
}
