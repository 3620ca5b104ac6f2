using CsCheck;
using Heed.Adoption;
using Heed.Expansion;
using Heed.Menu;
using Heed.Peers;
using Heed.Revisions;
using Heed.Selection;

namespace Heed.Tests.Properties;

/// <summary>Generators for each model, and each kind of data that has a likelihood of its own.</summary>
internal static class Worlds
{
    private static readonly string[] Alternatives = ["none", "a", "b"];
    private static readonly string[] Channels = ["both", "attention", "preference"];

    public static IReadOnlyDictionary<string, Gen<World>> Kinds { get; } = All().ToDictionary();

    /// <summary>The same people and links with other outcomes, each a time or a rank; NaN is for no adoption.</summary>
    public static World WithAdoptions(this World world, (int Option, double Time)[] outcomes) =>
        world with
        {
            Sheets =
            [
                world.Sheets[0] with
                {
                    Rows =
                    [
                        .. world.Sheets[0].Rows.Zip(outcomes, (row, outcome) =>
                            (object[])[.. row[..3], Alternatives[outcome.Option], outcome.Option == 0 ? double.NaN : outcome.Time]
                        ),
                    ],
                },
                world.Sheets[1],
            ],
        };

    /// <summary>Up to six people, so every group is exact. Times are whole, so some are tied and some are at the start.</summary>
    public static Gen<World> Adoptions(AdoptionTiming timing, bool withinVillages, int most = 6) =>
        from count in Gen.Int[2, most]
        from x in World.Number.Array[count]
        from links in Links(count)
        from first in Gen.Select(Gen.Int[1, 2], Gen.Int[1, 2])
        from others in Gen.Select(Gen.Int[0, 2], Gen.Int[0, 2]).Array[count - 1]
        select new World(
            [
                Sheet.Of("agents", "agent,village,x,adopted,time", x.Select((own, k) => new object[] { Name(k), "v", own })),
                Sheet.Of("edges", "agent,peer", links),
            ],
            world =>
                new AdoptionModel("alternative + x + peer_share + peer_mean(x)")
                {
                    Alternatives = Alternatives,
                    Timing = timing,
                    Horizon = 2,
                }.Bind(
                    new AdoptionData
                    {
                        Agents = world["agents"],
                        Edges = world["edges"],
                        RanksWithin = withinVillages ? "village" : null,
                    }
                )
        ).WithAdoptions([.. others.Prepend(first).Select(outcome => (outcome.Item1, (double)outcome.Item2))]);

    private static IEnumerable<(string, Gen<World>)> All()
    {
        foreach (string model in (string[])["peers", "selection"])
        {
            yield return ($"{model}: revisions", Log(model, Observed.Revisions));
            yield return ($"{model}: changes", Log(model, Observed.Changes));
            yield return ($"{model}: nondefault", Log(model, Observed.NonDefault));
            yield return ($"{model}: snapshots", Snapshots(model));
        }
        yield return ("expansion: independent clocks", Openings(OpeningClock.Independent));
        yield return ("expansion: shared clock", Openings(OpeningClock.Shared));
        yield return ("adoption: unknown", Adoptions(AdoptionTiming.Unknown, withinVillages: false));
        yield return ("adoption: order across everyone", Adoptions(AdoptionTiming.Order, withinVillages: false));
        yield return ("adoption: order within villages", Adoptions(AdoptionTiming.Order, withinVillages: true));
        yield return ("adoption: periods", Adoptions(AdoptionTiming.Periods, withinVillages: false));
        yield return ("adoption: exact", Adoptions(AdoptionTiming.Exact, withinVillages: false));
        foreach (bool attends in (bool[])[true, false])
        {
            string attention = attends ? "with attention" : "without attention";
            yield return ($"menu: observed, {attention}", Menus(OutsideOption.Observed, attends, markets: false));
            yield return ($"menu: unobserved, {attention}", Menus(OutsideOption.Unobserved, attends, markets: false));
            yield return ($"menu: markets, {attention}", Menus(OutsideOption.Unobserved, attends, markets: true));
            yield return ($"menu: none, {attention}", Menus(OutsideOption.None, attends, markets: false));
        }
    }

    private static string Name(int unit) => $"u{unit}";

    /// <summary>The first unit always has the second for a peer; each other link is there half of the time.</summary>
    private static Gen<object[][]> Links(int count) =>
        Gen.Bool.Array[count * count]
            .Select(present =>
                Enumerable
                    .Range(0, count * count)
                    .Where(pair => pair == 1 || (present[pair] && pair / count != pair % count))
                    .Select(pair => new object[] { Name(pair / count), Name(pair % count) })
                    .ToArray()
            );

    private static Gen<(int[] Initial, Sheet Agents, Sheet Edges)> Community(string model, int most) =>
        from count in Gen.Int[2, most]
        from x in World.Number.Array[count]
        from initial in Gen.Int[0, 2].Array[count]
        from links in Links(count)
        from channels in Gen.Int[0, 2].Select(index => Channels[index]).Array[links.Length]
        select (
            initial,
            Sheet.Of("agents", "agent,x,initial", x.Select((own, k) => new object[] { Name(k), own, Alternatives[initial[k]] })),
            model == "peers"
                ? Sheet.Of("edges", "agent,peer,channel", links.Zip(channels, (link, channel) => (object[])[.. link, channel]))
                : Sheet.Of("edges", "agent,peer", links)
        );

    /// <summary>
    /// Agents act at the same times, and before, after and on both ends of the window. None acts twice at once, since the order
    /// of such rows is meant to matter.
    /// </summary>
    private static Gen<World> Log(string model, Observed observed) =>
        from community in Community(model, 5)
        from draws in Gen.Select(Gen.Int[0, 11], Gen.Int[0, community.Initial.Length - 1], Gen.Int[0, 5]).Array[3, 25]
        let events = Events(draws.Prepend((5, 0, 1)).DistinctBy(draw => (draw.Item1, draw.Item2)), community.Initial, observed)
        select new World(
            [community.Agents, community.Edges, Sheet.Of("events", "time,agent,choice", events)],
            world => Bind(model, world, new() { Events = world["events"], Observed = observed, Start = 1, End = 5 })
        );

    private static IEnumerable<object[]> Events(IEnumerable<(int, int, int)> draws, int[] initial, Observed observed)
    {
        int[] current = [.. initial];
        foreach ((int tick, int agent, int draw) in draws.Order())
        {
            current[agent] = observed switch
            {
                Observed.Changes => (current[agent] + 1 + draw % 2) % 3,
                Observed.NonDefault => 1 + draw % 2,
                _ => draw % 3,
            };
            yield return [tick / 2.0, Name(agent), Alternatives[current[agent]]];
        }
    }

    /// <summary>
    /// Unequal gaps, and missing cells in all waves but the last. Everyone has an initial choice: without one, an agent who
    /// misses the first wave starts from smoothed shares of all agents, which a copy of the data would move.
    /// </summary>
    private static Gen<World> Snapshots(string model) =>
        from community in Community(model, 4)
        let count = community.Initial.Length
        from cells in Gen.Select(Gen.Int[0, 2], Gen.Int[0, 3]).Array[3 * count]
        let rows = cells
            .Index()
            .Where(cell => cell.Index == 0 || cell.Index >= 2 * count || cell.Item.Item2 > 0)
            .Select(cell =>
                new object[] { Math.Pow(cell.Index / count, 2) / 4, Name(cell.Index % count), Alternatives[cell.Item.Item1] }
            )
        select new World(
            [community.Agents, community.Edges, Sheet.Of("snapshots", "time,agent,choice", rows)],
            world => Bind(model, world, new() { Snapshots = world["snapshots"] })
        );

    private static RevisionProblem Bind(string model, World world, RevisionData data)
    {
        data = data with { Agents = world["agents"], Edges = world["edges"] };
        string? clock = data.Observed == Observed.NonDefault ? null : "x";
        double? rate = clock is null ? 1.3 : null;
        return model == "peers"
            ? new PeersModel(Alternatives)
            {
                Attention = data.Events is null ? "peers + current" : "peers + current + latest + recent(1)",
                Utility = "0 + alternative + x + peer_share",
                Clock = clock,
                ClockRate = rate,
            }.Bind(data)
            : new SelectionModel(Alternatives)
            {
                Selection = "same + x",
                Utility = "0 + alternative + x + current + peer_share",
                Clock = clock,
                ClockRate = rate,
            }.Bind(data);
    }

    /// <summary>Stores share dates, some come before the window, and each market's size changes once.</summary>
    private static Gen<World> Openings(OpeningClock clock) =>
        from count in Gen.Int[2, 5]
        from markets in Gen.Select(World.Number, Gen.Int[1, 9], World.Number).Array[count]
        from cash in World.Number.Array[3]
        from links in Links(count)
        from stores in Gen.Select(Gen.Int[0, 10], Gen.Int[0, 2], Gen.Int[0, count - 1]).Array[2, 15]
        select new World(
            [
                Sheet.Of("markets", "market,date,size", markets.SelectMany((market, k) =>
                    (object[][])[[Name(k), 0.0, market.Item1], [Name(k), (double)market.Item2, market.Item3]]
                )),
                Sheet.Of("firms", "firm,cash", cash.Select((own, firm) => new object[] { $"f{firm}", own })),
                Sheet.Of("neighbors", "market,neighbor", links),
                Sheet.Of("openings", "date,firm,market", stores.Prepend((5, 0, 0)).Select(store =>
                    new object[] { (double)store.Item1, $"f{store.Item2}", Name(store.Item3) }
                )),
            ],
            world =>
                new ExpansionModel
                {
                    Attention = "log1p(own_near) + log1p(rival_near)",
                    Utility = "size + cash + own + rival",
                    Clock = clock,
                    ClockRate = 0.7,
                }.Bind(
                    new ExpansionData
                    {
                        Openings = world["openings"],
                        Markets = world["markets"],
                        Firms = world["firms"],
                        Neighbors = world["neighbors"],
                        Start = 2,
                        End = 10,
                    }
                )
        );

    /// <summary>
    /// Menus of one to four products. There are no random terms: each consumer has draws of her own, so new names or copies would
    /// keep the likelihood only to its simulation error.
    /// </summary>
    private static Gen<World> Menus(OutsideOption outside, bool attends, bool markets) =>
        from drawn in Gen.Select(Gen.Int[1, 15], World.Number.Array[4], Gen.Int[0, 11], Gen.Int[0, 3].Array[4]).Array[2, 8]
        let rows = drawn.SelectMany((menu, occasion) =>
        {
            // The first menu has all products, at prices that differ, so every parameter exists.
            int[] offered = [.. Enumerable.Range(0, 4).Where(product => occasion == 0 || (menu.Item1 >> product & 1) == 1)];
            int chosen = menu.Item3 % (offered.Length + (outside == OutsideOption.Observed && occasion > 0 ? 1 : 0));
            return offered.Select((product, place) =>
                new object[]
                {
                    Name(occasion),
                    $"c{(markets ? occasion : occasion % 3)}",
                    $"p{product}",
                    (place == chosen ? 1.0 : 0) + (markets ? menu.Item4[product] : 0),
                    menu.Item2[product] + product / 100.0,
                }
            );
        })
        let occasions = drawn.Select((menu, occasion) => new object[] { Name(occasion), 15.0 + menu.Item3 })
        select new World(
            [
                Sheet.Of("choices", "occasion,consumer,product,chosen,price", rows),
                Sheet.Of("occasions", markets ? "occasion,market_size" : "occasion,times", occasions),
            ],
            world =>
                new MenuModel
                {
                    Outside = outside,
                    Attention = attends ? new("price + menu_size + menu_max(price)") : null,
                    Utility = new("product + price"),
                }.Bind(
                    new MenuData
                    {
                        Choices = world["choices"],
                        Occasions = world["occasions"],
                        Weights = markets ? null : "times",
                    }
                )
        );
}
