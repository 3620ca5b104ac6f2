using Heed.Adoption;
using Heed.Data;
using Heed.Numerics;

namespace Heed.Tests.Adoption;

/// <summary>
/// A small world in which everything changes, with its rates computed literally from its rows. All times are whole numbers, so
/// that events fall exactly on changes; they serve as moments, and as periods' numbers.
/// </summary>
internal sealed record Town(AdoptionTiming Timing, Town.Person[] People, Town.Link[] Links, Town.Row[] Incomes, Town.Row[] Prices)
{
    public const int Horizon = 6;
    public const string Everything =
        "alternative + period + income + price + peers + peer_share + peers('kin') + peer_share('work') + peer_mean(income) "
        + "+ peer_mean(income,'kin')";

    private const double Never = double.PositiveInfinity;

    private static readonly string[] Names = ["none", "a", "b"];

    public bool IsWeighted { get; init; } = true;

    public string Formula { get; init; } = Everything;

    public AdoptionModel Model => new(Formula) { Timing = Timing, Horizon = Horizon, Alternatives = Names };

    public AdoptionData Data => Written((table, name, times) => table.With(name, times.Select(Finite)));

    public Dictionary<string, double> Values =>
        Model
            .Bind(Data)
            .ParameterNames.Index()
            .ToDictionary(entry => entry.Item, entry => entry.Index == 0 ? -2 : 0.4 * Math.Sin(2 * entry.Index));

    private bool HasPeriods => Timing == AdoptionTiming.Periods;

    public static Town Random(int seed, AdoptionTiming timing, int people = 14)
    {
        var random = new RandomStream(seed, "town");
        bool Chance(double chance) => random.Uniform() < chance;
        Person Draw(int agent)
        {
            (double enters, double exits) = (
                Chance(0.3) ? 2 + random.Below(2) : -Never,
                Chance(0.3) ? 4 + random.Below(2) : Never
            );
            (int first, int last) = ((int)Math.Max(1, enters), (int)Math.Min(Horizon, exits));

            // Two had adopted at the start, and one of them enters late.
            return agent < 2 ? new(agent == 0 ? 2 : -Never, exits, 1 + agent, 0)
                : Chance(0.25) ? new(enters, exits, 0, Never)
                : new(enters, exits, 1 + random.Below(2), first + random.Below(last - first + 1));
        }
        Person[] all = [.. Enumerable.Range(0, people).Select(Draw)];
        (double, double)[][] spells =
        [
            [(-Never, Never)],
            [(2, Never)],
            [(-Never, 2), (4, 5)],
            [(3, 6)],
        ];
        Link[] links =
        [
            .. from agent in Enumerable.Range(0, people)
            from peer in Enumerable.Range(0, people)
            from layer in (string[])["kin", "work"]
            where agent != peer && Chance(3.0 / people)
            from spell in spells[random.Below(spells.Length)]
            select new Link(agent, peer, layer, 0.1 * (1 + random.Below(12)), spell.Item1, spell.Item2),
        ];
        IEnumerable<Row> Series(int owner, double first) =>
            from time in Enumerable.Range(0, Horizon + 1)
            where time == first || time > first && Chance(0.4)
            select new Row(owner, time, random.Uniform(-1, 1));
        return new Town(
            timing,
            all,
            links,
            [.. all.SelectMany((person, agent) => Series(agent, Math.Max(0, person.Enters)))],
            [.. Series(1, 0), .. Series(2, 0)]
        );
    }

    /// <summary>The data, given a way to write a column of times.</summary>
    public AdoptionData Written(Func<Table, string, IEnumerable<double>, Table> withTimes)
    {
        Table agents = new Table()
            .With("agent", People.Select((_, agent) => agent))
            .With("adopted", People.Select(one => Names[one.Option]));
        agents = withTimes(
            withTimes(agents, "enters", People.Select(one => one.Enters)),
            "exits",
            People.Select(one => one.Exits)
        );
        Table edges = new Table()
            .With("agent", Links.Select(link => link.Agent))
            .With("peer", Links.Select(link => link.Peer))
            .With("kind", Links.Select(link => link.Layer));
        edges = withTimes(withTimes(edges, "met", Links.Select(link => link.Start)), "parted", Links.Select(link => link.End));
        Table Covariate(string name, Row[] rows) =>
            withTimes(new Table().With(name, rows.Select(row => row.Value)), "time", rows.Select(row => row.Time));
        return new AdoptionData
        {
            Agents = withTimes(agents, "time", People.Select(one => one.Time)),
            Edges = IsWeighted ? edges.With("hours", Links.Select(link => link.Weight)) : edges,
            Dynamics = new Dynamics
            {
                Periods = Periods.At(3),
                Covariates =
                [
                    Covariate("income", Incomes).With("agent", Incomes.Select(row => row.Owner)),
                    Covariate("price", Prices).With("alternative", Prices.Select(row => Names[row.Owner])),
                ],
                LinkWeight = IsWeighted ? "hours" : null,
                LinkLayer = "kind",
                LinkStart = "met",
                LinkEnd = "parted",
            },
        };
    }

    /// <summary>The time at which the world is read for the step from step - 1 to step.</summary>
    public int During(int step) => HasPeriods ? step : step - 1;

    public bool IsPresent(int agent, double time) => Holds(People[agent].Enters, People[agent].Exits, time);

    /// <summary>Each present peer's weight, in a layer or with null in all.</summary>
    public Dictionary<int, double> PeersOf(int agent, double time, string? layer = null) =>
        Links
            .Where(link => link.Agent == agent && (layer ?? link.Layer) == link.Layer)
            .Where(link => Holds(link.Start, link.End, time) && IsPresent(link.Peer, time))
            .GroupBy(link => link.Peer)
            .ToDictionary(pair => pair.Key, pair => IsWeighted ? pair.Sum(link => link.Weight) : 1);

    /// <summary>The rate at a moment or in a period, given what each peer has adopted.</summary>
    public double Rate(int agent, int option, double time, Func<int, int> optionOf, Dictionary<string, double> values)
    {
        double Latest(Row[] rows, int owner) => rows.Last(row => row.Owner == owner && row.Time <= time).Value;
        double Sum(string? layer, Func<int, double> of) =>
            PeersOf(agent, time, layer).Where(peer => optionOf(peer.Key) == option).Sum(peer => peer.Value * of(peer.Key));
        double Count(string? layer) => Sum(layer, _ => 1);
        double Share(string? layer) => Count(layer) == 0 ? 0 : Count(layer) / PeersOf(agent, time, layer).Values.Sum();
        double Mean(string? layer) => Count(layer) == 0 ? 0 : Sum(layer, peer => Latest(Incomes, peer)) / Count(layer);
        bool isLate = HasPeriods ? time > 3 : time >= 3;
        double Term(string name) =>
            name["rate.".Length..] switch
            {
                "Intercept" => 1,
                "alternative[b]" => option - 1,
                "period[2]" => isLate ? 1 : 0,
                "elapsed" => isLate ? 4.5 : 1.5,
                "income" => Latest(Incomes, agent),
                "price" => Latest(Prices, option),
                "peers" => Count(null),
                "peers('kin')" => Count("kin"),
                "peer_share" => Share(null),
                "peer_share('work')" => Share("work"),
                "peer_mean(income)" => Mean(null),
                "peer_mean(income,'kin')" => Mean("kin"),
                _ => throw new ArgumentException(name),
            };
        return Math.Exp(values.Sum(entry => entry.Value * Term(entry.Key)));
    }

    /// <summary>The sum of one option's rates among all who wait.</summary>
    public double Total(int option, double time, Func<int, int> optionOf, Dictionary<string, double> values) =>
        Enumerable
            .Range(0, People.Length)
            .Where(agent => optionOf(agent) == 0 && IsPresent(agent, time))
            .Sum(agent => Rate(agent, option, time, optionOf, values));

    public Func<int, int> AdoptedBy(double time) => agent => People[agent].Time <= time ? People[agent].Option : 0;

    public double LogLikelihood(Dictionary<string, double> values) =>
        Enumerable.Range(1, Horizon).Sum(step => HasPeriods ? OfPeriod(step, values) : OfStep(step, values));

    private static double Finite(double time) => double.IsFinite(time) ? time : double.NaN;

    // A period that is named as an end still belongs to the spell; a moment does not.
    private bool Holds(double start, double end, double time) => start <= time && (HasPeriods ? time <= end : time < end);

    private int[] AdoptersAt(int step) => [.. Enumerable.Range(0, People.Length).Where(agent => People[agent].Time == step)];

    private double OfStep(int step, Dictionary<string, double> values) =>
        AdoptersAt(step).Sum(agent => Math.Log(Rate(agent, People[agent].Option, step, AdoptedBy(step - 1), values)))
        - Total(1, step - 1, AdoptedBy(step - 1), values)
        - Total(2, step - 1, AdoptedBy(step - 1), values);

    private double OfPeriod(int period, Dictionary<string, double> values)
    {
        int[] movers = AdoptersAt(period);
        Func<int, int> In(int state) =>
            agent =>
                Array.IndexOf(movers, agent) is var bit and >= 0 && (state >> bit & 1) == 1
                    ? People[agent].Option
                    : AdoptedBy(period - 1)(agent);
        int[] states = [.. Enumerable.Range(0, 1 << movers.Length)];
        return Village.LogChanceOfLast(
            Array.ConvertAll(states, state => Total(1, period, In(state), values) + Total(2, period, In(state), values)),
            [
                .. from state in states
                from mover in movers.Index()
                where In(state)(mover.Item) == 0
                select (state, state | 1 << mover.Index, Rate(mover.Item, People[mover.Item].Option, period, In(state), values)),
            ],
            1
        );
    }

    public sealed record Person(double Enters, double Exits, int Option, double Time);

    public sealed record Link(int Agent, int Peer, string Layer, double Weight, double Start, double End);

    public sealed record Row(int Owner, double Time, double Value);
}
