using System.Text.Json.Nodes;
using Heed.Estimation;
using Heed.IO;
using Heed.Numerics;
using Heed.Reporting;

namespace Heed.Tests.Studies;

public sealed class StudyTests : IDisposable
{
    private readonly Sandbox box = new();

    [Theory]
    [InlineData("four-agents")]
    [InlineData("adoption")]
    [InlineData("expansion")]
    public void A_fit_in_memory_gives_what_the_tool_gives_from_its_file(string example)
    {
        Study study = Study.Open(box.WithExample(example)["model.toml"]);
        FitResult fit = study.Fit();
        Assert.Equal(box.Heed("fit", "model.toml", "--json", "--out", box["fit"]).Out, Report.Of(fit).ToJson());
        Assert.Equal(fit.LogLikelihood, study.At(fit).Evaluate().LogLikelihood, 1e-8);
        Assert.Equal(box.Heed("predict", "model.toml", "--fit", box["fit"]).Out, Report.Of(study.At(fit).Predict()).ToText());
    }

    [Fact]
    public void Writing_a_simulation_leaves_the_study_as_it_was()
    {
        box.WithExample("adoption").Write("other.csv", "agent,peer\n1,2");
        box.Write("design.toml", box.Read("design.toml") + "\n[[scenario]]\nname = \"few\"\nedges = \"other.csv\"");
        SimulatedStudy simulated = Study.Open(box["design.toml"]).Simulate();
        new OutputFolder(box["deep/down"]).Write(Report.Of(simulated));
        Assert.Equal(
            Report.Of(simulated.ToStudy().WhatIf()).ToText(),
            Report.Of(Study.Open(box["deep/down/model.toml"]).WhatIf()).ToText()
        );
    }

    [Fact]
    public void A_shard_needs_a_folder_and_a_fit_must_be_of_the_model()
    {
        Study study = Study.Open(box.WithExample("adoption")["design.toml"]);
        Expect.Refusal(() => study.MonteCarloShard(new Shard(1, 2)), "must be kept in a folder");
        Expect.Refusal(() => study.At(Repository.PathOf("tests/Heed.Tests/Samples/fit-1-menu.json")), "not of adoption");
        Expect.Refusal(() => study.Recommend(), "design.toml, line", "no command 'recommend'");
    }

    [Theory]
    [InlineData("peers", "", "")]
    [InlineData("four-agents", "", "")]
    [InlineData("selection", "", "")]
    [InlineData("adoption", "", "")]
    [InlineData("expansion", "", "")]
    [InlineData("expansion", "\"shared\"", "\"independent\"")]
    [InlineData("menu", "", "")]
    public void The_terms_of_the_units_sum_to_the_likelihood(string example, string old, string replacement)
    {
        box.WithExample(example);
        if (old != "")
            box.Edit("model.toml", old, replacement);
        AssertUnitsSum("model.toml");
    }

    [Fact]
    public void The_terms_of_snapshots_sum_to_the_likelihood()
    {
        box.Write(
            "design.toml",
            """
            model = "peers"
            alternatives = ["none", "a"]
            simulate = { agents = 15, duration = 4, gap = 1, network = { kind = "classrooms", size = 3 } }
            utility = { formula = "peers" }
            parameters = { "utility.Intercept" = -0.5, "utility.peers" = 0.5, "clock.Intercept" = 0 }
            """
        );
        box.Print("simulate", "design.toml", "--out", box["sim"]);
        AssertUnitsSum("sim/model.toml");
    }

    [Theory]
    [InlineData("snapshots", "effects")]
    [InlineData("adoption", "scenarios")]
    [InlineData("expansion", "final_shares")]
    [InlineData("menu", "shares")]
    public void Every_model_s_comparison_has_the_same_columns(string example, string table)
    {
        string[] common =
        [
            "baseline",
            "value",
            "value_lower",
            "value_upper",
            "change",
            "change_lower",
            "change_upper",
            "simulation_error",
        ];
        box.WithExample(example).Print("simulate", "design.toml", "--out", box["sim"]);
        box.Write(
            "sim/model.toml",
            box.Read("sim/model.toml")
                + "\n[[scenario]]\nname = \"s\"\n"
                + (example == "menu" ? "full_attention = true" : "peer_effects = false")
        );
        JsonNode[] rows = [.. box.Print("whatif", "sim/model.toml").Rows(table).Where(row => (string)row["scenario"]! == "s")];
        Assert.NotEmpty(rows);
        foreach (JsonNode row in rows)
        {
            Assert.Empty(common.Except(row.AsObject().Select(entry => entry.Key)));
            Expect.Close((double)row["value"]! - (double)row["baseline"]!, (double)row["change"]!, 0, 1e-9);
        }
    }

    public void Dispose() => box.Dispose();

    private void AssertUnitsSum(string model)
    {
        Problem problem = Study.Open(box[model]).Definition.Bind(null);
        var workers = new Workers();
        ILikelihood likelihood = problem.Likelihood(new RunOptions(), workers);
        double[] point = [.. problem.Parameters.Select((parameter, index) => parameter.Start + 0.01 * (1 + index % 3))];
        (double[] whole, double[] byUnit, double[] byObservation) = (
            new double[point.Length],
            new double[point.Length],
            new double[point.Length]
        );
        double value = likelihood.Evaluate(point, whole, workers);
        UnitTerm[] terms = [.. likelihood.ByUnit(point, workers)];
        Array.ForEach(terms, term => term.Score.AddTo(byUnit));
        likelihood.ByObservation(point, workers).ToList().ForEach(score => score.AddTo(byObservation));

        Assert.True(terms.DistinctBy(term => term.Unit).Count() > 3);
        Expect.Close(value, terms.Sum(term => term.Value), 1e-10);
        for (int index = 0; index < point.Length; index++)
        {
            Expect.Close(whole[index], byUnit[index], 1e-8, 1e-8);
            Expect.Close(whole[index], byObservation[index], 1e-8, 1e-8);
        }
    }
}
