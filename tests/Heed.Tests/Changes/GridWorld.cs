using System.Globalization;
using Heed.Numerics;

namespace Heed.Tests.Changes;

/// <summary>
/// A small random world in which everything changes, written out from the definitions. All times are whole numbers, so events
/// often fall exactly on a change or on one another, and an integral is a sum over the midpoints of the units.
/// </summary>
internal sealed class GridWorld
{
    public const int End = 12;
    public static readonly string[] Names = ["none", "a", "b"];
    public static readonly (int From, int To)[] SomeMoves = [(1, 0), (0, 2)];

    private static readonly int[] Cuts = [4, 9];

    private readonly List<Link> links = [];
    private readonly List<(int Agent, int Alternative, int Time, double Value)> incomes = [],
        prices = [],
        offers = [],
        seasons = [];

    public GridWorld(int agents, int seed)
    {
        (Agents, Random) = (agents, new RandomStream(seed, "grid world"));
        Enters = [.. Everyone.Select(agent => agent % 3 == 1 ? 2 + 2 * Random.Below(2) : (int?)null)];
        Exits = [.. Everyone.Select(agent => agent % 3 == 2 || agent == 4 ? 7 + Random.Below(4) : (int?)null)];
        foreach (int agent in Everyone)
        {
            foreach (int peer in Everyone.Where(peer => peer != agent))
                Array.ForEach(["work", "kin"], layer => AddSpells(agent, peer, layer));
            Draw(incomes, agent, 0);
            Array.ForEach([0, 1, 2], alternative => Draw(offers, agent, alternative));
        }
        Array.ForEach([0, 1, 2], alternative => Draw(prices, 0, alternative));
        Draw(seasons, 0, 0);
    }

    public int Agents { get; }

    public RandomStream Random { get; }

    public int?[] Enters { get; }

    public int?[] Exits { get; }

    public bool IsWeighted { get; init; }

    public bool HasDates { get; init; }

    /// <summary>Whether alternatives with a low offer are off the menu.</summary>
    public bool HasMenus { get; init; }

    public (int From, int To)[] Forbid { get; init; } = [];

    public IEnumerable<int> Everyone => Enumerable.Range(0, Agents);

    public static int Period(double time) => Cuts.Count(cut => cut <= time) + 1;

    public static double Elapsed(double time) => new[] { 2, 6.5, 10.5 }[Period(time) - 1];

    public bool IsPresent(int agent, double time) => !(time < Enters[agent]) && !(time >= Exits[agent]);

    public bool MayAct(int agent, double time) => IsPresent(agent, time) || time == Exits[agent];

    public double Income(int agent, double time) => Last(incomes, agent, 0, time);

    public double Price(int alternative, double time) => Last(prices, 0, alternative, time);

    public double Offer(int agent, int alternative, double time) => Last(offers, agent, alternative, time);

    public bool IsOpen(int agent, int from, int to, double time) =>
        !Forbid.Contains((from, to)) && (!HasMenus || to == 0 || Offer(agent, to, time) > -0.5);

    public double Season(double time) => Last(seasons, 0, 0, time);

    /// <summary>How much a peer counts, in one layer or in all, and through one channel or any.</summary>
    public double Weight(int agent, int peer, double time, string? layer = null, string? channel = null)
    {
        Link[] holding =
        [
            .. links.Where(link =>
                (link.Agent, link.Peer) == (agent, peer)
                && !(time < link.Start || time >= link.End)
                && (layer ?? link.Layer) == link.Layer
                && (link.Channel == "both" || (channel ?? link.Channel) == link.Channel)
            ),
        ];
        return !IsPresent(peer, time) ? 0
            : IsWeighted ? holding.Sum(link => link.Weight)
            : Math.Min(1, holding.Length);
    }

    public string Stamp(int? time) =>
        time is null ? ""
        : HasDates ? new DateOnly(2020, 2, 22).AddDays(time.Value).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)
        : $"{time}";

    /// <summary>Writes the tables, and a model file with these further keys of [data] and these sections.</summary>
    public void Write(Sandbox sandbox, string model, string data, string sections, Dictionary<string, double> parameters)
    {
        void Rows(string name, string header, IEnumerable<FormattableString> rows) =>
            sandbox.WriteRows(name, header, rows.Select(FormattableString.Invariant).Reverse());
        Rows(
            "agents.csv",
            "agent,enters,exits",
            Everyone.Select<int, FormattableString>(i => $"p{i},{Stamp(Enters[i])},{Stamp(Exits[i])}")
        );
        Rows(
            "edges.csv",
            "agent,peer,channel,hours,relation,met,parted",
            links.Select<Link, FormattableString>(l =>
                $"p{l.Agent},p{l.Peer},{l.Channel},{l.Weight},{l.Layer},{Stamp(l.Start)},{Stamp(l.End)}"
            )
        );
        foreach (var (name, rows) in new[] { ("income", incomes), ("price", prices), ("offer", offers), ("season", seasons) })
        {
            (bool byAgent, bool byAlternative) = (name is "income" or "offer", name is "price" or "offer");
            string Keys(string agent, string alternative) =>
                (byAgent ? $"{agent}," : "") + (byAlternative ? $"{alternative}," : "");
            sandbox.WriteRows(
                $"{name}.csv",
                $"{Keys("agent", "alternative")}time,{name}",
                rows.Select(row => $"{Keys($"p{row.Agent}", Names[row.Alternative])}{Stamp(row.Time)},{Words.Exact(row.Value)}")
                    .Reverse()
            );
        }
        sandbox.WriteRows(
            "menus.csv",
            "agent,alternative,time,stocked",
            offers.Select(row =>
                $"p{row.Agent},{Names[row.Alternative]},{Stamp(row.Time)},{(row.Alternative == 0 || row.Value > -0.5 ? 1 : 0)}"
            )
        );
        sandbox.Write(
            "model.toml",
            $"""
            model = "{model}"
            alternatives = ["none", "a", "b"]
            periods = [{string.Join(", ", Cuts.Select(cut => Stamp(cut)))}]
            forbid = [{string.Join(", ", Forbid.Select(move => $"['{Names[move.From]}', '{Names[move.To]}']"))}]
            {(HasMenus ? "available = 'stocked'" : "")}
            [data]
            agents = "agents.csv"
            edges = "edges.csv"
            covariates = ["income.csv", "price.csv", "offer.csv", "season.csv"{(HasMenus ? ", 'menus.csv'" : "")}]
            start = {Stamp(0)}
            end = {Stamp(End)}
            {data}
            [network]
            {(IsWeighted ? "weight = 'hours'" : "")}
            layer = "relation"
            start = "met"
            end = "parted"
            {sections}
            [parameters]
            {string.Join('\n', parameters.Select(entry => $"\"{entry.Key}\" = {Words.Exact(entry.Value)}"))}
            """
        );
    }

    private static double Last(
        List<(int Agent, int Alternative, int Time, double Value)> rows,
        int agent,
        int alternative,
        double time
    ) => rows.Last(row => (row.Agent, row.Alternative) == (agent, alternative) && row.Time <= time).Value;

    private void Draw(List<(int, int, int, double)> rows, int agent, int alternative)
    {
        for (int time = 0; time <= End; time += 1 + Random.Below(7))
            rows.Add((agent, alternative, time, Math.Round(Random.Normal(), 2)));
    }

    private void AddSpells(int agent, int peer, string layer)
    {
        string[] channels = ["both", "both", "attention", "preference"];
        for (int start = 0, end; start < End; start = end)
        {
            end = start + 1 + Random.Below(8);
            if (Random.Uniform() < 0.5)
                links.Add(
                    new Link(
                        agent,
                        peer,
                        channels[Random.Below(4)],
                        0.1 * (1 + Random.Below(15)),
                        layer,
                        start == 0 ? null : start,
                        end > End ? null : end
                    )
                );
        }
    }

    private sealed record Link(int Agent, int Peer, string Channel, double Weight, string Layer, int? Start, int? End);
}
