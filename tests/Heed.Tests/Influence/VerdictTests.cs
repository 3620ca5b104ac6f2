using System.Globalization;
using System.Text.Json.Nodes;
using Heed.IO;
using Heed.Reporting;

namespace Heed.Tests.Influence;

public sealed class VerdictTests : IDisposable
{
    private static readonly string[] CausalWords = ["Peers act", "multiplies", "sways", "changes it by", "act on"];

    private readonly Sandbox box = new();

    public void Dispose() => box.Dispose();

    [Theory]
    [InlineData("peers", "revisions", 0.7)]
    [InlineData("peers", "revisions", -0.7)]
    [InlineData("peers", "changes", 0.7)]
    [InlineData("peers", "snapshots", 1)]
    [InlineData("selection", "revisions", 0.7)]
    public void Influence_is_supported_and_a_trend_is_confounded(string model, string kind, double effect)
    {
        var world = kind == "snapshots" ? new Villages(30, 4, 1) { Friends = 1 } : new Villages(10, 10, 1);
        (world with { Effect = effect }).WriteRevisions(box, kind, model);
        Assert.Equal("supported", Verdict(box.Print("fit")));

        (world with { Trend = 5, Levels = 1 }).WriteRevisions(box, kind, model);
        Printed fit = box.Print("fit");
        Assert.Equal("confounded", Verdict(fit));
        Assert.StartsWith("The peer effect is confounded", fit.Findings[0]);
        Assert.Equal("influence_confounded", (string)fit.Rows("diagnostics")[0]["code"]!);
        AssertCausal(fit, false);
    }

    [Theory]
    [InlineData("exact")]
    [InlineData("periods")]
    public void Adoption_tells_influence_from_trends_and_villages(string timing)
    {
        var world = new Villages(24, 25, 2);
        (world with { Effect = 1.5 }).WriteAdoptions(box, timing);
        Printed real = box.Print("fit");
        Assert.Equal("supported", Verdict(real));
        Assert.Contains("adopts only once", real.Findings[0]);
        AssertCausal(real, true);

        (world with { Trend = 3, Levels = 0.8 }).WriteAdoptions(box, timing);
        Printed spurious = box.Print("fit");
        Assert.Equal("confounded", Verdict(spurious));
        Assert.Equal(["time", "group"], spurious.Json["influence"]!["held_constant"]!.AsArray().Select(one => (string)one!));
        AssertCausal(spurious, false);
    }

    [Theory]
    [InlineData("nondefault", "peers", "")]
    [InlineData("revisions", "recent(0.5)", "")]
    [InlineData("revisions", "peers('kin')", ", layers = ['kin', 'work']")]
    public void It_reads_peers_as_the_formula_does(string observed, string term, string layers)
    {
        Printed fit = box.SimulateAndFit(
            $$"""
            model = "peers"
            alternatives = ["no", "a", "b"]
            data.observed = "{{observed}}"
            clock.rate = 1
            utility.formula = "{{term}}"
            simulate = { agents = 100, duration = 30, network = { peers = 4{{layers}} } }
            parameters = { "utility.Intercept" = -1, "utility.{{term}}" = 0.6 }
            """
        );
        Assert.Equal("supported", Verdict(fit));
        AssertCausal(fit, true);
    }

    [Fact]
    public void A_real_effect_that_a_trend_inflates_is_overstated_and_the_suggested_model_finds_it()
    {
        new Villages(24, 40, 3) { Effect = 1, Trend = 4, Levels = 0.8 }.WriteAdoptions(box);
        Printed naive = box.Print("fit");
        Assert.Equal("supported", Verdict(naive));
        Assert.True((bool)naive.Json["influence"]!["overstated"]!);
        Assert.True((double)naive.Parameter("rate.peer_share")["lower"]! > 1.5);
        AssertCausal(naive, false);

        IEnumerable<string> lines = naive.Json["influence"]!["suggestion"]!.AsObject().Select(key => $"{key.Key} = {key.Value}");
        box.Edit("model.toml", "rate.formula = \"x + peer_share\"", string.Join('\n', lines));
        Assert.Contains("random_by = \"component\"", box.Read("model.toml"));
        JsonNode effect = box.Print("fit").Parameter("rate.peer_share");
        Expect.Close(1, (double)effect["estimate"]!, 0, 3 * (double)effect["std_error"]!);
    }

    [Fact]
    public void The_well_connected_adopting_sooner_is_no_influence()
    {
        // The slow villagers, here those with a low x that the formula omits, name no friends.
        double[] x = new Villages(40, 25, 8) { Friends = 5 }.WriteAdoptions(box).X;
        box.WriteRows(
            "edges.csv",
            "agent,peer",
            box.ReadRows("edges.csv")
                .Where(row => x[int.Parse(row["agent"], CultureInfo.InvariantCulture)] > 0)
                .Select(row => string.Join(',', row.Values))
        );
        box.Edit("model.toml", "x + peer_share", "peer_share");
        Printed naive = box.Print("fit");
        Assert.Equal("confounded", Verdict(naive));
        Assert.Contains("+ degree", naive.Findings[0]);

        box.Edit("model.toml", "peer_share", "peer_share + degree");
        Printed mended = box.Print("fit");
        box.Edit("model.toml", "degree", "I(5 * (x > 0))");
        Expect.Close(box.Print("fit").LogLikelihood, mended.LogLikelihood, 1e-10);
    }

    [Fact]
    public void Expansion_is_checked_within_markets()
    {
        const string Design = """
            model = "expansion"
            network.nearest = 3
            clock.kind = "independent"
            utility.formula = "log1p(own_near) + boom"
            data.covariates = "boom.csv"
            simulate = { firms = ["A", "B"], markets = 80, duration = 1000 }
            parameters = { "utility.Intercept" = -6.2, "utility.log1p(own_near)" = 0.7, "utility.boom" = 0 }
            """;
        box.WriteRows("boom.csv", "time,boom", Enumerable.Range(0, 20).Select(step => $"{50 * step},{step}"));
        Printed real = box.SimulateAndFit(Design);
        Assert.Equal("supported", Verdict(real));
        Assert.Contains("act on", real.Findings[1]);

        box.SimulateAndFit(Design.Replace("= 0.7", "= 0").Replace("\"utility.boom\" = 0", "\"utility.boom\" = 0.1"));
        box.Write("sim/model.toml", box.Read("sim/model.toml").Split("\n[parameters]")[0].Replace(" + boom", ""));
        Printed spurious = box.Print("fit", "sim/model.toml");
        Assert.Equal("confounded", Verdict(spurious));
        AssertCausal(spurious, false);
    }

    [Theory]
    [InlineData("")]
    [InlineData("estimation.errors = 'none'")]
    public void A_fit_that_finds_nothing_has_nothing_to_check(string errors)
    {
        // Each pair of friends is copied with the choices of one reversed, so the estimate is exactly 0.
        box.WriteRows("edges.csv", "agent,peer", Enumerable.Range(0, 40).Select(pair => $"a{pair},b{pair}"));
        box.WriteRows(
            "events.csv",
            "time,agent,choice",
            from pair in Enumerable.Range(0, 40)
            from row in new[] { $"1,b{pair},{(pair % 2 == 0 ? "yes" : "no")}", $"2,a{pair},{(pair % 4 < 2 ? "yes" : "no")}" }
            select row
        );
        box.Write(
            "model.toml",
            $"model = 'peers'\nalternatives = ['no', 'yes']\ndata = {{ events = 'events.csv', edges = 'edges.csv' }}\n{errors}\n"
                + "utility.formula = 'peers'"
        );
        Assert.Equal("no_effect", Verdict(box.Print("fit")));
    }

    [Fact]
    public void Data_that_allow_no_comparison_are_inconclusive_and_say_why()
    {
        void AssertInconclusive(string reason)
        {
            Printed fit = box.Print("fit");
            Assert.Equal("inconclusive", Verdict(fit));
            Assert.Null(fit.Json["influence"]!["statistic"]);
            Assert.Contains(reason, fit.Findings[0]);
            AssertCausal(fit, false);
        }

        new Villages(60, 6, 4) { Effect = 3 }.WriteAdoptions(box, "unknown");
        AssertInconclusive("who adopted before whom");
        new Villages(60, 6, 4) { Effect = 3, Friends = 5 }.WriteAdoptions(box);
        AssertInconclusive("does not vary");
        new Villages(1, 4, 4) { Effect = 1 }.WriteRevisions(box, length: 200);
        AssertInconclusive("does not vary");
        new Villages(400, 2, 4) { Tastes = 0.1, Levels = 3, Friends = 1 }.WriteRevisions(box, "snapshots", length: 4);
        box.Edit("model.toml", "start = 0", "start = 3");
        AssertInconclusive("seen three times");
    }

    [Fact]
    public void A_covariate_that_friends_share_and_the_formula_has_is_held_constant()
    {
        // Pairs of friends see the same advertisements, which come and go.
        var random = new Random(5);
        box.WriteRows("edges.csv", "agent,peer", Enumerable.Range(0, 100).Select(agent => $"{agent},{agent ^ 1}"));
        box.WriteRows(
            "ads.csv",
            "agent,time,ad",
            from pair in Enumerable.Range(0, 50)
            from step in Enumerable.Range(0, 6)
            let ad = random.Next(2)
            from agent in new[] { 2 * pair, 2 * pair + 1 }
            select $"{agent},{5 * step},{ad}"
        );
        box.SimulateAndFit(
            """
            model = "peers"
            alternatives = ["no", "yes"]
            data = { edges = "edges.csv", covariates = "ads.csv" }
            clock.rate = 1
            utility.formula = "ad + peers"
            simulate.duration = 30
            parameters = { "utility.Intercept" = -1.5, "utility.ad" = 3, "utility.peers" = 0 }
            """
        );
        Assert.InRange(StatisticTests.Of(box["sim/model.toml"], "utility.peers"), -3, 3);
        box.Write("sim/model.toml", box.Read("sim/model.toml").Split("\n[parameters]")[0].Replace("ad + peers", "peers"));
        Assert.True(StatisticTests.Of(box["sim/model.toml"], "utility.peers") > 5);
    }

    [Fact]
    public void Scenarios_take_their_wording_from_the_stored_verdict()
    {
        Printed WhatIf(Villages world)
        {
            world.WriteRevisions(box);
            box.Write("model.toml", box.Read("model.toml") + "[[scenario]]\nname = 'alone'\npeer_effects = false");
            box.Print("fit", "model.toml", "--out", box["fit"]);
            Assert.Equal(box.Read("fit/fit.json"), Report.Of(FitFile.Read(box["fit/fit.json"])).ToJson());
            return box.Print("whatif", "model.toml", "--fit", box["fit"]);
        }

        Printed real = WhatIf(new Villages(12, 6, 6) { Effect = 0.7, Friends = 2 });
        Assert.Contains("supports influence", real.Findings[0]);
        Assert.StartsWith("Under 'alone'", real.Findings[1]);

        Printed spurious = WhatIf(new Villages(12, 6, 6) { Trend = 5, Friends = 2 });
        Assert.Contains("is confounded", spurious.Findings[0]);
        Assert.StartsWith("In the fitted model only", spurious.Findings[1]);
        Assert.Contains("should not be reported", spurious.Warnings[0]);
    }

    [Fact]
    public void The_keys_name_the_groups_and_turn_the_check_off()
    {
        new Villages(10, 10, 7) { Trend = 5 }.WriteRevisions(box);
        string model = box.Read("model.toml");
        JsonNode plain = box.Print("fit", "model.toml", "--threads", "1").Json["influence"]!;
        Assert.Equal(plain.ToJsonString(), box.Print("fit", "model.toml", "--threads", "2").Json["influence"]!.ToJsonString());

        foreach (string key in (string[])["influence.group", "estimation.cluster"])
        {
            box.Write("model.toml", model + $"{key} = 'village'");
            JsonNode named = box.Print("fit").Json["influence"]!;
            Assert.Equal(("village", 10), ((string)named["group"]!, (int)named["groups"]!));
            Assert.Equal((double)plain["statistic"]!, (double)named["statistic"]!);
        }

        box.Write("model.toml", model + "influence.check = false");
        Printed silent = box.Print("fit");
        Assert.Null(silent.Json["influence"]);
        AssertCausal(silent, false);

        Directory.Delete(box["out"], recursive: true);
        box.Write("model.toml", model + "influence.group = 'vilage'");
        box.AssertRefused(box.Heed("check"), "model.toml, line 7", "no column 'vilage'", "'village'");
    }

    private static string Verdict(Printed fit) => (string)fit.Json["influence"]!["verdict"]!;

    private static void AssertCausal(Printed fit, bool expected) =>
        Assert.Equal(expected, fit.Findings.Any(finding => CausalWords.Any(finding.Contains)));
}
