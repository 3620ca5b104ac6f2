using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>
/// The likelihood of an event log. One pass reduces the log to a count and an exposure for each distinct situation; after
/// that an evaluation costs the same however long the log is.
/// </summary>
internal sealed class EventLikelihood : ILikelihood
{
    private const int Chunk = 256;

    private readonly PeersSystem system;
    private readonly EventLog log;
    private readonly Window window;
    private readonly int parameterCount;
    private readonly bool[] isRead;
    private readonly Situations situations;
    private readonly List<(double Events, double Exposure)> totals = [];

    public EventLikelihood(PeersSystem system, EventLog log, Window window, int parameterCount, Workers workers)
        : this(system, log, window, parameterCount, workers, share: 1) { }

    /// <summary>The likelihood of a random share of the agents, with all their peers in view.</summary>
    private EventLikelihood(PeersSystem system, EventLog log, Window window, int parameterCount, Workers workers, double share)
    {
        (this.system, this.log, this.window, this.parameterCount) = (system, log, window, parameterCount);
        var random = new RandomStream(0, "pilot");
        isRead = [.. system.Community.Initial.Select(_ => share == 1 || random.Uniform() < share)];
        situations = new Situations(system);
        Situations.Reader reader = NewReader();
        int agents = system.Community.Agents.Count;
        for (int agent = 0; agent < agents; agent++)
        {
            workers.StopIfCancelled();
            if (agent % 256 == 0)
                workers.Report($"Reading histories: agent {Words.Count(agent + 1)} of {Words.Count(agents)}");
            Read(reader, agent, (number, length) => Total(number).Exposure += length, (number, _) => Total(number).Events++);
        }
        Observations = (long)totals.Sum(total => total.Events);
    }

    public long Observations { get; }

    public bool IsConcave => system.Attention is null && log.Observed == Observed.Revisions;

    public double Cost => 0.1 * situations.Count * (1 + system.OptionCount);

    /// <summary>The number of distinct situations.</summary>
    public int Size => situations.Count;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        var values = new RowIndices(system, situations, parameters, workers);
        return workers.Sum(situations.Count, Chunk, gradient, (first, end, partial) =>
        {
            ReadOnlySpan<(double, double)> run = CollectionsMarshal.AsSpan(totals)[first..end];
            return LaneScorer.Suits(system, values)
                ? new LaneScorer(system, situations, values, partial).AddAll(first, run)
                : new SituationScorer(system, situations, values).AddAll(first, run, partial);
        });
    }

    public CrossProducts DesignMoments()
    {
        var attention = new double[situations.AttentionRows?.Count ?? 1];
        var utility = new double[situations.UtilityRows?.Count ?? 1];
        var clock = new double[system.Clock.Rows.Count];
        for (int number = 0; number < situations.Count; number++)
        {
            Situation situation = situations[number];
            double weight = totals[number].Events + totals[number].Exposure / window.Length;
            clock[situation.ClockRow] += weight;
            for (int k = 0; k < system.OptionCount && situation.Target != Situation.Nothing; k++)
            {
                if (situation.UtilityRow(k) == Situation.Closed)
                    continue;
                attention[situation.AttentionRow(k)] += weight;
                utility[situation.UtilityRow(k)] += weight;
            }
        }
        var moments = new CrossProducts(parameterCount);
        situations.AttentionRows?.AddMoments(moments, attention);
        situations.UtilityRows?.AddMoments(moments, utility);
        system.Clock.Rows.AddMoments(moments, clock);
        return moments;
    }

    public int[] ClusterOfUnit(string cluster) => system.Community.Agents.ClusterOfAgent(cluster);

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) => Terms(parameters, byEvent: false, workers);

    /// <summary>An observation is one event with the wait before it, or an agent's last wait.</summary>
    public IEnumerable<Score> ByObservation(double[] parameters, Workers workers) =>
        Terms(parameters, byEvent: true, workers).Select(term => term.Score);

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        var scorer = new SituationScorer(system, situations, new RowIndices(system, situations, parameters, workers));
        Situations.Reader reader = NewReader();
        int first = int.MaxValue;
        for (int agent = 0; agent < system.Community.Agents.Count; agent++)
        {
            workers.StopIfCancelled();
            Read(
                reader,
                agent,
                (_, _) => { },
                (number, position) =>
                    first = scorer.Probability(situations[number]).Value == 0 ? Math.Min(first, position) : first
            );
        }
        if (first == int.MaxValue)
            return null;
        Revision revision = log.Events[first];
        string remedy = system.Attention switch
        {
            null when system.IsRanking || (system.DefaultLast && revision.Choice == 0) =>
                "With no [attention], every alternative is considered and the best always wins: add that section, or correct "
                    + "the row.",
            { IsTable: true } =>
                "An attention of exactly 0 or 1 can rule a choice out: change the table or [fixed], or correct the row.",
            _ => "The parameters are so large that its probability is 0: check them against the units of the data.",
        };
        string choice = Words.Quote(system.Community.Alternatives[revision.Choice]);
        return log.Origin.Error(
            revision.Row,
            $"Under the model, {system.Community.NameOf(revision.Agent)} cannot choose {choice} here.",
            remedy
        );
    }

    /// <summary>The end of the log: it keeps every agent, and so every agent-specific term, and is past any start-up.</summary>
    public ILikelihood? Pilot(Workers workers)
    {
        int wanted = Math.Max(15_000, 500 * parameterCount);
        if (situations.Count < 6 * wanted)
            return null;
        // The end of a world that changes knows nothing of its earlier periods and agents.
        if (system.TimeVariables.Any(formula => formula.AreUsed) || !system.Community.Timeline.Presence.IsAlways)
            return Thinned(wanted, workers);
        long events = Math.Max(Math.Min(Observations / 4, wanted / 3), Observations * wanted / situations.Count);
        double start = log.Within(window).ElementAt((int)(Observations - 1 - events)).Time;
        return start < window.End
            ? new EventLikelihood(system, log, window with { Start = start }, parameterCount, workers)
            : null;
    }

    /// <summary>Each unit's part given its random effects, where this system has 1 for each of them.</summary>
    public DecisionLikelihood Given(EffectSet effects)
    {
        IndexRow[] RowsOf(DistinctRows? rows, double offset = 0) =>
            [.. Enumerable.Range(0, rows?.Count ?? 0).Select(row => new IndexRow(rows!.Entries(row), effects.Spreads, offset))];
        (IndexRow[] attention, IndexRow[] utility) = (RowsOf(situations.AttentionRows), RowsOf(situations.UtilityRows));
        (IndexRow[] clock, var closed) = (RowsOf(system.Clock.Rows, system.Clock.LogOffset), new IndexRow([], []));
        IEnumerable<IndexRow> Indices(int number)
        {
            IndexRow Row(IndexRow[] rows, int row) => row == Situation.Closed ? closed : rows[row];
            for (int k = 0; system.Attention is not null && k < system.OptionCount; k++)
                yield return Row(attention, situations[number].AttentionRow(k));
            for (int k = 0; system.Utility is not null && k < system.OptionCount; k++)
                yield return Row(utility, situations[number].UtilityRow(k));
        }

        Situations.Reader reader = NewReader();
        UnitDecisions Gather(int[] members)
        {
            var unit = new UnitDecisions.Builder(Indices);
            void Add(int number, int events, double exposure) =>
                unit.Add(
                    situations[number].Target == Situation.Nothing ? DecisionTally.Wait : number,
                    clock[situations[number].ClockRow],
                    events,
                    exposure
                );
            foreach (int agent in members)
                Read(reader, agent, (number, length) => Add(number, 0, length), (number, _) => Add(number, 1, 0));
            return unit.Build();
        }
        return new DecisionLikelihood(effects, this, [.. effects.Units.Members.Select(Gather)], () =>
            new PeersKernel(system, situations)
        );
    }

    private IEnumerable<UnitTerm> Terms(double[] parameters, bool byEvent, Workers workers)
    {
        var scorer = new SituationScorer(system, situations, new RowIndices(system, situations, parameters, workers));
        Situations.Reader reader = NewReader();
        return EventTerms.Of(system.Community.Agents.Count, parameterCount, byEvent, workers, (agent, terms) =>
            Read(
                reader,
                agent,
                (number, length) => terms.AddWait(scorer.Add(number, 0, length, terms.Gradient)),
                (number, _) => terms.AddEvent(scorer.Add(number, 1, 0, terms.Gradient))
            )
        );
    }

    // Terms by agent need every agent, and so have no such pilot.
    private EventLikelihood? Thinned(int wanted, Workers workers)
    {
        double share = Math.Max((double)wanted / situations.Count, 200.0 / system.Community.Agents.Count);
        bool isByAgent = system.Equations.Append<BoundEquation>(system.Clock).Any(one => one.Design.Levels.ContainsKey("agent"));
        return share > 0.25 || isByAgent ? null : new EventLikelihood(system, log, window, parameterCount, workers, share);
    }

    private void Read(Situations.Reader reader, int agent, Action<int, double> wait, Action<int, int> choose)
    {
        if (isRead[agent])
            reader.Read(agent, wait, choose);
    }

    private Situations.Reader NewReader() => new(situations, system, log, window);

    private ref (double Events, double Exposure) Total(int number)
    {
        while (totals.Count <= number)
            totals.Add(default);
        return ref CollectionsMarshal.AsSpan(totals)[number];
    }
}
