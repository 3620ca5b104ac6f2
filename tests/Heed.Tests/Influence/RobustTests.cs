using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Tests.Influence;

public sealed class RobustTests : IDisposable
{
    private readonly Sandbox box = new();

    public void Dispose() => box.Dispose();

    [Fact]
    public void Each_row_is_the_fit_of_its_model_and_placebos_show_a_false_effect()
    {
        new Villages(16, 25, 1) { Trend = 3, Levels = 0.8 }.WriteAdoptions(box);
        Printed robust = box.Print("robust");
        Assert.Equal(
            [
                "as given",
                "period effects",
                "group effects",
                "effects combined",
                "placebo within groups",
                "placebo among everyone",
            ],
            robust.Rows("robustness").Select(row => (string)row["model"]!)
        );
        Assert.True((double)Row(robust, "placebo within groups")["lower"]! > 0.5);
        Assert.Contains("where there is no link", robust.Finding("from the same group"));
        Assert.Contains("not distinguishable from zero", robust.Finding("as given, and"));
        Assert.Single(Directory.GetFiles(box["out/charts"]));

        string model = box.Read("model.toml");
        foreach (
            (string name, string keys) in new[]
            {
                ("as given", ""),
                ("group effects", "rate.random = ['Intercept']\nrate.random_by = 'village'"),
            }
        )
        {
            box.WriteRows(
                "people.csv",
                "agent,x,adopted,time,village",
                box.ReadRows("agents.csv").Select((row, agent) => $"{string.Join(',', row.Values)},{agent / 25}")
            );
            box.Write("other.toml", model.Replace("agents.csv", "people.csv") + keys);
            JsonNode direct = box.Print("fit", "other.toml").Parameter("rate.peer_share");
            foreach (string field in (string[])["estimate", "std_error", "lower", "upper"])
                Expect.Close((double)direct[field]!, (double)Row(robust, name)[field]!, 0, 1e-3, $"{name}: {field}");
        }
    }

    [Fact]
    public void A_real_effect_is_not_found_on_placebos_and_its_sensitivity_is_literal()
    {
        new Villages(10, 10, 2) { Effect = 0.6 }.WriteRevisions(box);
        box.Write("model.toml", box.Read("model.toml") + "influence.placebos = 5");
        (Printed robust, Printed fit) = (box.Print("robust"), box.Print("fit"));
        Assert.Contains("0 of 5 reach", robust.Finding("from anywhere"));
        Assert.InRange((double)Row(robust, "placebo among everyone")["estimate"]!, -0.15, 0.15);

        static double Chance(Dictionary<string, double> at, int peers) =>
            1 / (1 + Math.Exp(-at["utility.Intercept"] - peers * at["utility.peers"]));
        double[] ratio = fit.Delta(at => Math.Log(Chance(at, 3) / Chance(at, 0)) / 3, Math.Exp);
        JsonNode row = robust.Rows("sensitivity")[0];
        foreach ((string field, double value) in ((string[])["ratio", "lower", "upper"]).Zip(ratio))
            Expect.Close(value, (double)row[field]!, 1e-5, 0, field);

        // A trait with both ties of strength e can make a ratio of at most e² / (2e - 1).
        static double Explained(double strength) => strength * strength / (2 * strength - 1);
        Expect.Close(ratio[0], Explained((double)row["e_value"]!), 1e-5);
        Expect.Close(ratio[1], Explained((double)row["e_value_of_interval"]!), 1e-5);
    }

    [Theory]
    [InlineData("changing")]
    [InlineData("expansion")]
    public void It_replaces_links_of_every_kind(string example)
    {
        box.WithExample(example).Write("model.toml", box.Read("model.toml") + "\n[influence]\nplacebos = 1");
        Printed robust = box.Print("robust");
        Assert.NotEqual((double)Row(robust, "as given")["estimate"]!, (double)Row(robust, "placebo among everyone")["estimate"]!);
    }

    [Fact]
    public void A_placebo_keeps_degrees_weights_and_groups_and_takes_strangers_first()
    {
        DatedLink[] rows =
        [
            .. from agent in Enumerable.Range(0, 12)
            from step in Enumerable.Range(1, agent < 6 ? 2 : 4)
            select new DatedLink(new Edge(agent, agent / 6 * 6 + (agent + step) % 6), step),
        ];
        var groups = new InfluenceGroups(null, [.. Enumerable.Range(0, 12).Select(agent => agent / 6)]);
        var networks = new PlaceboNetworks(
            new LinkTable(12, rows, true, null),
            new Labels(Enumerable.Range(0, 12).Select(agent => $"{agent}")),
            new TimeScale(false),
            groups
        );
        LinkTable within = networks.Draw(isWithinGroups: true, new RandomStream(1, "test"));
        Assert.Equal(rows.Select(row => (row.Edge.Agent, row.Weight)), within.Rows.Select(row => (row.Edge.Agent, row.Weight)));
        Assert.Equal(rows.Length, within.Network.Links);
        Assert.All(within.Rows, row => Assert.True(row.Edge.Agent / 6 == row.Edge.Peer / 6 && row.Edge.Agent != row.Edge.Peer));

        // Those with four peers among five others have one stranger each.
        Assert.Equal(6 * 3.0 / rows.Length, networks.ShareReal(within));
        Assert.Equal(0, networks.ShareReal(networks.Draw(isWithinGroups: false, new RandomStream(1, "test"))));
    }

    [Fact]
    public void It_refuses_a_model_without_a_peer_effect()
    {
        new Villages(4, 5, 3).WriteRevisions(box);
        box.Edit("model.toml", "formula = \"peers\"", "formula = \"1\"");
        box.AssertRefused(box.Heed("robust"), "model.toml, line 1", "no peer effect");
    }

    private static JsonNode Row(Printed robust, string model) =>
        robust.Rows("robustness").First(row => (string)row["model"]! == model);
}
