using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Expansion;

/// <summary>What one firm did in one market on one date.</summary>
internal readonly record struct StoreChange(double Time, int Market, int Firm, int Opened, int Closed);

/// <summary>The firms, the markets and the history of their stores, checked. An agent is a firm in a market.</summary>
internal sealed class Industry
{
    private const int MostAgents = 1_000_000;

    /// <summary>Reads the tables, given the names that the formulas read.</summary>
    public Industry(ExpansionData data, string[] read, ICollection<Diagnostic> warnings)
    {
        (double[] times, bool areDates) = data.Openings is null
            ? ([], false)
            : Moment.ReadAll(data.Openings.Require("date"), data.Start, data.End);
        Window = Window.Resolve(data.Start, data.End, times, areDates);
        foreach (Column dates in new[] { data.Closings, data.Markets, data.Firms }.Select(DatesIn).OfType<Column>())
            TimeFormat.RefuseDoubt(dates, [Window.At(Window.Start), Window.At(Window.End)]);
        if (data.Markets is null)
            Identifiers.CheckUnlisted(
                data.Neighbors?.Require("market"),
                data.Neighbors?.Require("neighbor"),
                data.Openings?.Require("market")
            );
        if (data.Firms is null && data.Openings is not null)
            Identifiers.RefuseMissing(data.Openings.Require("firm"));
        Markets = new Roster(data.Markets ?? MarketsNamedIn(data), "market", Window, changesOverTime: true, read, warnings);
        Table firms = data.Firms ?? Listing("firm", data.Openings?.Require("firm"));
        Firms = new Roster(firms, "firm", Window, changesOverTime: false, read, warnings);
        PassingFirms = [.. Enumerable.Range(0, Firms.Count).Where(firm => Firms.LimitsOf(firm).Any())];
        if (Markets.Count == 0 || Firms.Count == 0)
        {
            string missing = Markets.Count == 0 ? "markets" : "firms";
            throw InputException.AtKey($"data.{missing}", $"There are no {missing}.", $"Give [data] openings, or {missing}.");
        }
        if ((long)Markets.Count * Firms.Count > MostAgents)
        {
            throw InputException.AtKey(
                "data.openings",
                $"{Words.Count(Firms.Count, "firm")} in {Words.Count(Markets.Count, "market")} are more than "
                    + $"{Words.Count(MostAgents)} pairs.",
                "Check the columns firm and market, or merge small firms or markets."
            );
        }
        Changes = ReadChanges(data);
    }

    public Window Window { get; }

    public Roster Markets { get; }

    public Roster Firms { get; }

    /// <summary>The firms with a time in the column enters or exits.</summary>
    public int[] PassingFirms { get; }

    /// <summary>In order of time, market and firm, also outside the window.</summary>
    public StoreChange[] Changes { get; private set; }

    public int Agents => Markets.Count * Firms.Count;

    /// <summary>The openings that the model explains.</summary>
    public IEnumerable<StoreChange> Openings => Changes.Where(change => change.Opened > 0 && Window.Contains(change.Time));

    /// <summary>The same firms and markets with another history.</summary>
    public Industry With(StoreChange[] changes)
    {
        var copy = (Industry)MemberwiseClone();
        copy.Changes = changes;
        return copy;
    }

    public int AgentOf(int market, int firm) => market * Firms.Count + firm;

    public (int Market, int Firm) Split(int agent) => Math.DivRem(agent, Firms.Count);

    /// <summary>When both the firm and the market are in the data.</summary>
    public double Entry(int market, int firm) => Math.Max(Markets.Entry(market), Firms.Entry(firm));

    /// <summary>The last moment at which the firm may open a store in the market.</summary>
    public double Exit(int market, int firm) => Math.Min(Markets.Presence.Exits[market], Firms.Presence.Exits[firm]);

    /// <summary>The agents who may open a store at some moment from one time to another, firm by firm.</summary>
    public int[] AgentsDuring(double first, double last) =>
        [
            .. from firm in Enumerable.Range(0, Firms.Count)
            from market in Enumerable.Range(0, Markets.Count)
            where Math.Max(first, Entry(market, firm)) <= Math.Min(last, Exit(market, firm))
            select AgentOf(market, firm),
        ];

    /// <summary>The same for a stretch that a history covers, where there must be some.</summary>
    public int[] AgentsAhead(double after, double last, string key) =>
        AgentsDuring(Math.BitIncrement(after), last) is [_, ..] agents
            ? agents
            : throw InputException.AtKey(
                key,
                $"No firm is present in any market from {Window.At(after)} to {Window.At(last)}.",
                "Choose another period, or empty the cells of 'exits' that only mark the end of the data."
            );

    /// <summary>Each agent's stores just before a time.</summary>
    public int[] StoresBefore(double time)
    {
        var stores = new int[Agents];
        foreach (StoreChange change in Changes.TakeWhile(change => change.Time < time))
            stores[AgentOf(change.Market, change.Firm)] += change.Opened - change.Closed;
        return stores;
    }

    /// <summary>Each agent's stores once the openings and closings at a time have happened.</summary>
    public int[] StoresAfter(double time) => StoresBefore(Math.BitIncrement(time));

    /// <summary>The labels of some agents, as the columns firm and market.</summary>
    public Table Label(IReadOnlyList<int> agents, Table? table = null) =>
        (table ?? new Table())
            .With("firm", agents.Select(agent => Firms.Names[Split(agent).Firm]))
            .With("market", agents.Select(agent => Markets.Names[Split(agent).Market]));

    public void Describe(IDictionary<string, string> data)
    {
        static string Some(Roster roster, Func<int, bool> holds, string what) =>
            Enumerable.Range(0, roster.Count).Count(holds) is var count and > 0 ? $"; {Words.Count(count)} {what}" : "";
        string Late(Roster roster) =>
            Some(roster, member => roster.Entry(member) > Window.Start, "entering after the start")
            + Some(roster, member => roster.Presence.Exits[member] < Window.End, "exiting before the end");
        int unserved = Markets.Count - Changes.Where(change => change.Time <= Window.End).DistinctBy(c => c.Market).Count();
        data["firms"] = $"{Words.Count(Firms.Count)} ({Words.List(Firms.Names)}){Late(Firms)}";
        data["markets"] = $"{Words.Count(Markets.Count)}; {Words.Count(unserved)} never with a store{Late(Markets)}";
        data["window"] = Window.ToString();
        int before = Changes.Where(change => change.Time < Window.Start).Sum(change => change.Opened),
            after = Changes.Where(change => change.Time > Window.End).Sum(change => change.Opened),
            closed = Changes.Where(change => change.Time <= Window.End).Sum(change => change.Closed);
        data["openings"] =
            $"{Words.Count(Openings.Sum(change => change.Opened), "store")} on "
            + $"{Words.Count(Openings.DistinctBy(change => change.Time).Count(), "date")}"
            + (before > 0 ? $"; {Words.Count(before)} before the window only count as stores" : "")
            + (after > 0 ? $"; {Words.Count(after)} after the window are left out" : "");
        if (closed > 0)
            data["closings"] = $"{Words.Count(closed)}; they lower the counts, and are not explained";
    }

    private static Column? DatesIn(Table? table) => table?.Find("date");

    private static Table MarketsNamedIn(ExpansionData data) =>
        Listing(
            "market",
            data.Openings?.Require("market"),
            data.Neighbors?.Require("market"),
            data.Neighbors?.Require("neighbor")
        );

    private static Table Listing(string role, params Column?[] columns)
    {
        var names = new Labels(columns.OfType<Column>().SelectMany(Labels.In).Distinct());
        names.RefuseRespellings([.. columns.OfType<Column>()], $"{role}s");
        return new Table().With(role, names).Called("the openings");
    }

    private IEnumerable<(StoreChange Change, int Row)> Rows(Table? table, bool areOpenings)
    {
        if (table is null)
            yield break;
        (Column date, Column firm, Column market) = (table.Require("date"), table.Require("firm"), table.Require("market"));
        for (int row = 0; row < table.RowCount; row++)
        {
            double time = Roster.ReadDate(date, row, Window);
            var change = new StoreChange(time, Markets.Read(market, row), Firms.Read(firm, row), 0, 0);
            if (areOpenings && Window.Contains(time))
                RefuseAbsent(change, market, firm, row);
            yield return (areOpenings ? change with { Opened = 1 } : change with { Closed = 1 }, row);
        }
    }

    private void RefuseAbsent(StoreChange opening, Column market, Column firm, int row)
    {
        RefuseOutside(Markets, opening.Market, market, row, opening.Time);
        RefuseOutside(Firms, opening.Firm, firm, row, opening.Time);
        if (opening.Time < Markets.Entry(opening.Market))
        {
            throw market.Error(
                row,
                $"has no covariates on {Window.At(opening.Time)}: its first row in {Markets.Table.Origin.Name} "
                    + $"is dated {Window.At(Markets.Entry(opening.Market))}.",
                "Add an earlier row for the market, or move [data] start past this opening."
            );
        }
        if (opening.Time < Firms.Entry(opening.Firm))
        {
            throw firm.Error(
                row,
                $"opens a store on {Window.At(opening.Time)}, but enters only on {Window.At(Firms.Entry(opening.Firm))}.",
                $"Correct this date, or the firm's in {Firms.Table.Origin.Name}."
            );
        }
    }

    private void RefuseOutside(Roster roster, int member, Column names, int row, double time)
    {
        if (roster.Presence.MayAct(member, time))
            return;
        (string role, double limit) =
            time > roster.Presence.Exits[member]
                ? (Presence.ExitsRole, roster.Presence.Exits[member])
                : (Presence.EntersRole, roster.Presence.Enters[member]);
        throw names.Error(
            row,
            $"has an opening on {Window.At(time)}, but {role} on {Window.At(limit)}.",
            $"Correct this date, or {Words.Quote(role)} in {roster.Table.Origin.Name}."
        );
    }

    private StoreChange[] ReadChanges(ExpansionData data)
    {
        var stores = new int[Agents];
        var merged = new List<StoreChange>();
        var rows = Rows(data.Openings, areOpenings: true)
            .Concat(Rows(data.Closings, areOpenings: false))
            .OrderBy(entry => (entry.Change.Time, entry.Change.Market, entry.Change.Firm, entry.Change.Closed));
        foreach ((StoreChange change, int row) in rows)
        {
            if ((stores[AgentOf(change.Market, change.Firm)] += change.Opened - change.Closed) < 0)
            {
                throw data.Closings!.Origin.Error(
                    row,
                    $"{Words.Quote(Firms.Names[change.Firm])} has no store to close in "
                        + $"{Words.Quote(Markets.Names[change.Market])} on {Window.At(change.Time)}.",
                    "List the store's opening, even if it came before the window."
                );
            }
            if (merged is [.., var last] && (last.Time, last.Market, last.Firm) == (change.Time, change.Market, change.Firm))
                merged[^1] = last with { Opened = last.Opened + change.Opened, Closed = last.Closed + change.Closed };
            else
                merged.Add(change);
        }
        return [.. merged];
    }
}
