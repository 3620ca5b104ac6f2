using Heed.Adoption;
using Heed.Data;
using Heed.Results;

namespace Heed.Tests.Adoption;

public sealed class PotentialOutcomeTests
{
    private static readonly Dictionary<string, double> Values = new()
    {
        ["rate.Intercept"] = Math.Log(0.4),
        ["rate.peers"] = Math.Log(2),
    };

    // Ann and Bo are each other's peers. Ann also follows Cy, and Di, who had adopted at the start.
    private static readonly AdoptionProblem Problem = new AdoptionModel("peers").Bind(
        new AdoptionData
        {
            Agents = new Table()
                .With("agent", ["ann", "bo", "cy", "di"])
                .With("adopted", [0, 0, 0, 1])
                .With("time", [double.NaN, double.NaN, double.NaN, 0]),
            Edges = new Table().With("agent", ["ann", "bo", "ann", "ann"]).With("peer", ["bo", "ann", "cy", "di"]),
        }
    );

    [Fact]
    public void With_every_peers_time_set_the_chances_and_their_difference_are_in_closed_form()
    {
        Analysis result = WhatIf(
            new("never") { Barred = ["bo", "cy", "di"] },
            new("in turn")
            {
                AdoptAt = new Dictionary<string, double>
                {
                    ["bo"] = 0.25,
                    ["cy"] = 0.5,
                    ["di"] = 3,
                },
                Versus = "never",
            }
        );
        (double alone, double led) = (1 - Math.Exp(-0.4), 1 - Math.Exp(-0.4 * (0.25 + 2 * 0.25 + 4 * 0.5)));
        Table table = result.Tables["potential_outcomes"];
        Assert.Equal(["ann", "ann"], table.Text("agent"));
        Expect.Close(alone, table.Numbers("probability")[0], 1e-12);
        Expect.Close(led - alone, table.Numbers("change")[1], 1e-12);
        Assert.Equal(0, table.Numbers("simulation_error")[1]);

        // The diffusion itself obeys: nobody with a time adopts before it, and the barred never do.
        double[] shares = result.Tables["scenarios"].Numbers("share");
        Expect.Close(alone / 4, shares[1], 0, 1e-3);
        Expect.Close((2 + led) / 4, shares[2], 0, 1e-3);
        Table curves = result.Tables["curves"];
        Expect.Close((1 - Math.Exp(-0.4 * 0.2)) / 4, curves.Numbers("share")[2 * 21 + 4], 0, 1e-3);
    }

    [Fact]
    public void A_peer_who_is_left_free_follows_the_model()
    {
        Table table = WhatIf(new AdoptionScenario("without") { Barred = ["cy", "di"] }).Tables["potential_outcomes"];

        // Example 2.7: she has not adopted if nobody has, or only her peer.
        double waits = Math.Exp(-0.8) + 0.4 * Math.Exp(-0.8);
        Expect.Close(1 - waits, Assert.Single(table.Numbers("probability")), 0, 3e-3);
    }

    [Fact]
    public void Competing_options_in_a_world_that_changes_follow_the_literal_rates()
    {
        var town = Town.Random(4, AdoptionTiming.Exact);
        Dictionary<string, double> values = town.Values;
        int agent = Enumerable.Range(2, 12).MaxBy(one => town.PeersOf(one, 3).Count);
        int[] others = [.. Enumerable.Range(0, 14).Except([agent])],
            movers = Array.FindAll(others, other => town.IsPresent(other, 3));
        var scenario = new AdoptionScenario("b at 3")
        {
            AdoptAt = movers.ToDictionary(mover => $"{mover}", _ => 3.0),
            Barred = [.. others.Except(movers).Select(other => $"{other}")],
            SeedAlternative = "b",
        };
        Table table = town.Model.Bind(town.Data).WhatIf(values, [scenario], new DiffusionOptions { Runs = 100 }).Tables[
            "potential_outcomes"
        ];
        (double waiting, double onB) = (1, 0);
        foreach (int time in Enumerable.Range(0, Town.Horizon).Where(time => town.IsPresent(agent, time)))
        {
            double Rate(int option) => town.Rate(agent, option, time, peer => time >= 3 && movers.Contains(peer) ? 2 : 0, values);
            double total = Rate(1) + Rate(2);
            (onB, waiting) = (onB + waiting * Rate(2) / total * (1 - Math.Exp(-total)), waiting * Math.Exp(-total));
        }
        Assert.Equal(["a", "b"], table.Text("alternative"));
        Expect.Close(onB, table.Numbers("probability")[1], 1e-10);
        Expect.Close(1 - waiting, table.Numbers("probability").Sum(), 1e-10);
    }

    [Fact]
    public void Contradictions_are_refused()
    {
        Expect.Refusal(() => WhatIf(new AdoptionScenario("x") { Seeds = ["bo"], Barred = ["bo"] }), "'bo' stands in two");
        Expect.Refusal(
            () => WhatIf(new AdoptionScenario("x") { AdoptAt = new Dictionary<string, double> { ["bo"] = -1 } }),
            "time -1"
        );
        Expect.Refusal(() => WhatIf(new AdoptionScenario("x") { Barred = ["bob"] }), "no agent 'bob'");
        Expect.Refusal(() => WhatIf(new AdoptionScenario("x") { Barred = ["bo"], Versus = "x" }), "no other scenario");
        Expect.Refusal(() => WhatIf(new AdoptionScenario("x") { Seeds = ["bo"], Versus = "baseline" }), "neither scenario");
    }

    private static Analysis WhatIf(params AdoptionScenario[] scenarios) => Problem.WhatIf(Values, scenarios);
}
