using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Simulation;

namespace Heed.Tests.Adoption;

public sealed class ChangingLikelihoodTests
{
    private static readonly DateTime Start = new(2019, 12, 29);

    public static TheoryData<AdoptionTiming, bool, string> Worlds()
    {
        var worlds = new TheoryData<AdoptionTiming, bool, string>();
        foreach (AdoptionTiming timing in (AdoptionTiming[])[AdoptionTiming.Exact, AdoptionTiming.Periods])
        {
            worlds.Add(timing, true, Town.Everything);
            worlds.Add(timing, false, Town.Everything);
            worlds.Add(timing, false, "elapsed + peers + peer_share");
            worlds.Add(timing, false, "price + peer_share('work')");
            worlds.Add(timing, true, "peer_mean(income,'kin')");
            worlds.Add(timing, true, "period + income");
        }
        return worlds;
    }

    [Theory]
    [MemberData(nameof(Worlds))]
    public void The_likelihood_is_the_literal_one_with_events_on_changes(AdoptionTiming timing, bool isWeighted, string formula)
    {
        for (int seed = 1; seed <= 6; seed++)
        {
            Town town = Town.Random(seed, timing) with { IsWeighted = isWeighted, Formula = formula };
            Dictionary<string, double> values = town.Values;
            AdoptionProblem problem = town.Model.Bind(town.Data);
            Expect.Close(town.LogLikelihood(values), problem.Evaluate(values).LogLikelihood, 1e-10);
            if (seed == 1)
                Expect.GradientMatches(problem, values);
        }
    }

    [Theory]
    [InlineData(true, Town.Everything)]
    [InlineData(false, "price + peer_share('work')")]
    public void Simulated_orders_use_the_world_of_their_period(bool isWeighted, string formula)
    {
        Town town = Town.Random(7, AdoptionTiming.Periods, people: 24) with { IsWeighted = isWeighted, Formula = formula };
        Evaluation simulated = (town.Model with { ExactLimit = 0 }).Bind(town.Data).Evaluate(town.Values);
        Assert.InRange(simulated.SimulationError!.Value, 1e-9, 0.01);
        Expect.Close(town.LogLikelihood(town.Values), simulated.LogLikelihood, 0, 5 * simulated.SimulationError.Value);
    }

    [Theory]
    [InlineData(AdoptionTiming.Exact)]
    [InlineData(AdoptionTiming.Periods)]
    public void Dates_give_what_numbers_give(AdoptionTiming timing)
    {
        // The year turns at day 3. As a period, that day belongs to the new year, so the cut follows day 2.
        Town town = Town.Random(3, timing);
        AdoptionData numbers = town.Data,
            dates = town.Written((table, name, times) =>
                table.With(name, times.Select(time => double.IsFinite(time) ? ((Moment)Start.AddDays(time)).ToString() : null))
            );
        numbers = numbers with
        {
            Dynamics = numbers.Dynamics with { Periods = Periods.At(timing == AdoptionTiming.Exact ? 3 : 2) },
        };
        dates = dates with { Start = Start, Dynamics = dates.Dynamics with { Periods = Periods.Years } };
        double Value(AdoptionData data) => town.Model.Bind(data).Evaluate(town.Values).LogLikelihood;
        Expect.Close(Value(numbers), Value(dates), 1e-12);

        AdoptionData Simulated(AdoptionData data) => town.Model.Simulate(town.Values, new SimulationOptions(), data);
        Assert.Equal((Moment)Start, Simulated(dates).Start);
        Expect.Close(Value(Simulated(numbers)), Value(Simulated(dates)), 1e-9);
    }

    [Theory]
    [InlineData(AdoptionTiming.Exact)]
    [InlineData(AdoptionTiming.Periods)]
    public void Waves_hold_from_their_time_and_the_first_also_before(AdoptionTiming timing)
    {
        Town town = Town.Random(4, timing);
        double lastOfFirst = timing == AdoptionTiming.Periods ? 3 : 4;
        Town.Link InWave(Town.Link link, int row) =>
            link with
            {
                Start = row % 2 == 0 ? double.NegativeInfinity : 4,
                End = row % 2 == 0 ? lastOfFirst : double.PositiveInfinity,
            };
        town = town with { Links = [.. town.Links.DistinctBy(link => (link.Agent, link.Peer, link.Layer)).Select(InWave)] };
        AdoptionData data = town.Data with
        {
            Edges = town.Data.Edges!.With("wave", town.Links.Select(link => Math.Max(2, link.Start))),
            Dynamics = town.Data.Dynamics with { LinkStart = null, LinkEnd = null, LinkTime = "wave" },
        };
        Expect.Close(town.LogLikelihood(town.Values), town.Model.Bind(data).Evaluate(town.Values).LogLikelihood, 1e-10);
    }

    [Theory]
    [InlineData(AdoptionTiming.Exact)]
    [InlineData(AdoptionTiming.Periods)]
    [InlineData(AdoptionTiming.Order)]
    [InlineData(AdoptionTiming.Unknown)]
    public void A_world_that_never_changes_gives_the_plain_numbers(AdoptionTiming timing)
    {
        Village village = Village.Random(2, people: 12, adopters: 7, lastTime: 3);
        AdoptionData plain = village.Data;
        Table edges = plain.Edges!,
            agents = new Table()
                .With("agent", plain.Agents!.Text("agent"))
                .With("time", village.Time)
                .With("adopted", village.Option),
            x = new Table().With("agent", agents.Text("agent")).With("x", village.X);
        var dynamics = new Dynamics { LinkWeight = "w", LinkLayer = "kind" };
        edges = edges.With("w", edges.Text("agent").Select(_ => 1)).With("kind", edges.Text("agent").Select(_ => "kin"));
        if (timing is AdoptionTiming.Exact or AdoptionTiming.Periods)
        {
            // Every table says the same again at time 2.
            static Table Twice(Table table, string name) =>
                table
                    .Take([.. Enumerable.Range(0, 2 * table.RowCount).Select(row => row / 2)])
                    .With(name, Enumerable.Range(0, 2 * table.RowCount).Select(row => 2 * (row % 2)));
            (edges, x) = (Twice(edges, "wave"), Twice(x, "time"));
            agents = agents.With("enters", village.X.Select(_ => -1));
            dynamics = dynamics with { LinkTime = "wave", Periods = Periods.Equal(3) };
        }
        var keyed = new AdoptionData { Agents = agents, Edges = edges, Dynamics = dynamics with { Covariates = [x] } };

        (AdoptionModel model, Dictionary<string, double> values) = (village.Model(timing, 3), village.Values(-1.5));
        Expect.Close(village.LogLikelihood(timing, 3, values), model.Bind(keyed).Evaluate(values).LogLikelihood, 1e-10);
        (Table expected, Table actual) = (model.Bind(plain).Predict(values), model.Bind(keyed).Predict(values));
        foreach (string column in expected.ColumnNames)
        {
            foreach ((double first, double second) in expected.Numbers(column).Zip(actual.Numbers(column)).Skip(1))
                Expect.Close(first, second, 1e-9, 1e-12, column);
        }
    }

    [Theory]
    [InlineData(AdoptionTiming.Order)]
    [InlineData(AdoptionTiming.Unknown)]
    public void Weights_and_layers_need_no_dates(AdoptionTiming timing)
    {
        // Weights that are equal for each agent cancel in shares and means, and a layer that is not read adds nothing.
        Village village = Village.Random(5, people: 10, adopters: 6, lastTime: 3);
        (int Agent, int Peer, string Kind, double Weight)[] links =
        [
            .. village.Peers.SelectMany((peers, agent) => peers.Select(peer => (agent, peer, "kin", 0.1 + 0.3 * agent))),
            .. Enumerable.Range(1, 9).Select(agent => (agent, agent - 1, "work", 0.7)),
        ];
        AdoptionData data = village.Data with
        {
            Edges = new Table()
                .With("agent", links.Select(link => link.Agent))
                .With("peer", links.Select(link => link.Peer))
                .With("kind", links.Select(link => link.Kind))
                .With("w", links.Select(link => link.Weight)),
            Dynamics = new Dynamics { LinkLayer = "kind", LinkWeight = "w" },
        };
        var model = new AdoptionModel("x + peer_share('kin') + x:peer_share('kin') + peer_mean(x, 'kin')") { Timing = timing };
        Dictionary<string, double> values = new(village.Values(-0.5)) { ["rate.peers"] = 0 };
        Dictionary<string, double> renamed = values
            .Where(entry => entry.Key != "rate.peers")
            .ToDictionary(entry => entry.Key.Replace("share", "share('kin')").Replace("(x)", "(x,'kin')"), entry => entry.Value);
        Expect.Close(village.LogLikelihood(timing, 1, values), model.Bind(data).Evaluate(renamed).LogLikelihood, 1e-10);
    }

    [Fact]
    public void A_threshold_does_not_depend_on_the_rounding_of_weights()
    {
        // In binary, 0.1 + 0.7 falls short of 0.8.
        var data = new AdoptionData
        {
            Agents = new Table().With("agent", [1, 2, 3]).With("adopted", [0, 1, 1]).With("time", [double.NaN, 0, 0]),
            Edges = new Table().With("agent", [1, 1]).With("peer", [2, 3]).With("w", [0.1, 0.7]),
            Dynamics = new Dynamics { LinkWeight = "w" },
        };
        AdoptionProblem problem = new AdoptionModel("0 + I(peers >= 0.8)").Bind(data);
        Expect.Close(-Math.E, problem.Evaluate(problem.ParameterNames.ToDictionary(name => name, _ => 1.0)).LogLikelihood, 1e-12);
    }
}
