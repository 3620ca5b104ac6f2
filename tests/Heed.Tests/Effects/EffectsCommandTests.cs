using System.Globalization;
using Heed.Adoption;
using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.IO;
using Heed.IO.Replication;
using Heed.LongRun;
using Heed.Peers;
using Heed.Resampling;
using Heed.Results;
using Heed.Revisions;

namespace Heed.Tests.Effects;

public sealed class EffectsCommandTests
{
    private const string Design = """
        model = "peers"
        alternatives = ["none", "a"]
        [clock]
        rate = 1
        [utility]
        formula = "peer_share"
        random = ["Intercept"]
        random_by = "block"
        [parameters]
        "utility.Intercept" = -1.5
        "utility.peer_share" = 1
        "utility.sd(Intercept)" = 1.5
        [simulate]
        agents = 80
        duration = 10
        network = { kind = "blocks", blocks = 20, peers = 2 }
        [[scenario]]
        name = "alone"
        peer_effects = false
        """;

    private static readonly RandomEffects Level = new(["Intercept"]);

    [Theory]
    [InlineData(null)]
    [InlineData(0)]
    public void The_long_run_is_a_mean_over_the_effects(int? exactStates)
    {
        var model = new PeersModel(["none", "a"]) { Utility = "peer_share", UtilityRandom = Level, ClockRate = 1 };
        Dictionary<string, double> values = new()
        {
            ["utility.Intercept"] = -1.5,
            ["utility.peer_share"] = 0,
            ["utility.sd(Intercept)"] = 1.5,
        };
        Analysis result = model
            .Bind(SmallWorld.Ring(6).Data)
            .Equilibrium(values, new LongRunOptions { ExactStates = exactStates, Runs = 400, Duration = 60 });
        (double share, double error) = (
            result.Tables["shares"].Numbers("share")[1],
            result.Tables["shares"].Numbers("simulation_error")[1]
        );
        Assert.InRange(error, 1e-3, 0.008);
        Expect.Close(Mean(z => Literal.Logistic(-1.5 + 1.5 * z)), share, 0, 4 * error);
        Assert.Contains(result.Diagnostics, one => one.Code == "effects_drawn_afresh");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Chances_of_adopting_are_means_over_the_effects(bool withPeriods)
    {
        var model = new AdoptionModel(withPeriods ? "peer_share + period" : "peer_share")
        {
            Timing = AdoptionTiming.Exact,
            Horizon = 1,
            RateRandom = Level,
        };
        Dictionary<string, double> values = new()
        {
            ["rate.Intercept"] = -2,
            ["rate.peer_share"] = 1,
            ["rate.sd(Intercept)"] = 1.2,
        };
        if (withPeriods)
            values["rate.period[2]"] = 0;
        RevisionData ring = SmallWorld.Ring(10).Data;
        var data = new AdoptionData
        {
            Agents = ring.Agents,
            Edges = ring.Edges,
            Dynamics = new() { Periods = withPeriods ? Periods.Equal(2) : null },
        };
        double Chance(double index) => Mean(z => 1 - Math.Exp(-Math.Exp(index + 1.2 * z)));
        Table people = model.Bind(data).Predict(values);
        Expect.Close(Chance(-2), people.Numbers("without_peers")[0], 1e-4);
        Expect.Close(Chance(-1) - Chance(-2), people.Numbers("all_peers")[0], 1e-3);

        // 40,000 people in all: the share has a standard error of 0.002.
        Expect.Close(Chance(-2), model.Bind(data).WhatIf(values).Tables["scenarios"].Numbers("share")[1], 0, 0.008);
    }

    [Fact]
    public void A_stored_fit_predicts_at_the_posterior_means_and_answers_scenarios()
    {
        using var box = new Sandbox();
        box.SimulateAndFit(Design);
        FitResult fit = FitFile.Read(box["fit/fit.json"]);
        Dictionary<string, double> means = box.ReadRows("fit/random_effects.csv")
            .ToDictionary(row => row["unit"], row => Number(row["mean"]));
        Assert.Equal(20, means.Count);

        // Nobody has a peer on the alternative at the first event.
        Run predicted = box.Heed("predict", "sim/model.toml", "--fit", box["fit"], "--json");
        Assert.Contains("effects_at_posterior_means", predicted.Out);
        Dictionary<string, string> first = box.ReadRows("out/predictions.csv")[1];
        string block = box.ReadRows("sim/agents.csv").Single(row => row["agent"] == first["agent"])["block"];
        Expect.Close(Literal.Logistic(fit["utility.Intercept"].Estimate + means[block]), Number(first["probability"]), 1e-6);

        // The finding on a first peer is a mean over the effects.
        Diagnostic finding = fit.Diagnostics.Single(one => one.Code == "first_peer_effect");
        double alone = Mean(z => Literal.Logistic(fit["utility.Intercept"].Estimate + fit["utility.sd(Intercept)"].Estimate * z));
        Assert.Contains(finding.Values.Values, value => value is double number && Math.Abs(number - alone) < 1e-5);

        Study study = Study.Open(box["sim/model.toml"]).At(box["fit"]);
        Table effects = study.WhatIf().Tables["effects"];
        Expect.Close(alone, effects.Numbers("share")[1], 0, 0.025);
        Assert.True(effects.Numbers("lower")[1] < effects.Numbers("effect")[1] && effects.Numbers("upper")[1] < 0);
    }

    [Fact]
    public void Each_copy_of_a_group_has_its_own_effects_in_a_bootstrap()
    {
        using var box = new Sandbox();
        box.SimulateAndFit(Design);
        box.Write("sim/boot.toml", box.Read("sim/model.toml") + "\n[estimation]\nerrors = \"bootstrap\"\ncluster = \"block\"\n");
        Sample sample = Samplers.ByCluster(Study.Open(box["sim/boot.toml"]).Definition, "block").Draw(1);
        Assert.Equal(20, ((RevisionProblem)sample.Bind()).Effects!.Units.Count);
        box.Edit("sim/boot.toml", "cluster = \"block\"", "cluster = \"agent\"");
        Assert.Equal(2, box.Heed("fit", "sim/boot.toml").Status);
    }

    [Fact]
    public void Fits_with_effects_by_other_units_are_not_nested()
    {
        using var box = new Sandbox();
        box.SimulateAndFit(Design);
        string text = box.Read("sim/model.toml");
        box.Write(
            "sim/other.toml",
            text.Replace("random_by = \"block\"", "").Replace("\"peer_share\"\n", "\"peer_share + current\"\n")
        );
        box.Write("sim/larger.toml", text.Replace("\"peer_share\"\n", "\"peer_share + current\"\n"));
        string[] names = ["model", "other", "larger"];
        Analysis comparison = Comparison.Of(names.ToDictionary(name => name, name => Study.Open(box[$"sim/{name}.toml"]).Fit()));
        Assert.Equal(["larger"], comparison.Tables["tests"].Text("general"));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double Mean(Func<double, double> quantity) =>
        Enumerable.Range(-160, 321).Select(k => k / 20.0).Sum(z => quantity(z) * Math.Exp(-z * z / 2)) / 20 / Math.Sqrt(Math.Tau);
}
