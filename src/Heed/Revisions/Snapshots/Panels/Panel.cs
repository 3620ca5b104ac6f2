using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>Snapshots: what each agent was on at a few times, with nothing of what happened between them.</summary>
internal sealed class Panel
{
    public const int Unseen = -1;

    private const string OneChance = "one chance of a move, and equal shares";

    private readonly Community community;
    private readonly ObservedChoice[][] observations;
    private readonly Column? initial;
    private readonly int outsideWindow;

    public Panel(Table table, RevisionData data, Community community)
    {
        (Origin, this.community, initial) = (table.Origin, community, data.Agents?.Find("initial"));
        Column agent = table.Require("agent"),
            choice = table.Require("choice");
        (double[] times, bool areDates) = Moment.ReadAll(table.Require("time"), data.Start, data.End);
        (Equilibrium, int distinct) = (data.Equilibrium, times.Distinct().Take(2).Count());
        if (distinct < (LinksWaves ? 2 : 1))
            throw Origin.Error(
                LinksWaves ? "The snapshots need two or more times." : "The snapshots have no rows.",
                "Give one row for each agent and wave: time, agent, choice."
                    + (LinksWaves ? " For one cross-section, set [data] equilibrium = \"every_wave\"." : "")
            );
        Window =
            distinct == 1 && (data.Start is null || data.End is null)
                ? new Window(data.Start?.Value ?? times[0], data.End?.Value ?? times[0], areDates)
                : Window.Resolve(data.Start, data.End, times, areDates);
        List<ObservedChoice>[] lists = [.. community.Initial.Select(_ => new List<ObservedChoice>())];
        for (int row = 0; row < times.Length; row++)
        {
            int who = community.Agents.IndexOf(agent, row);
            if (!Window.Contains(times[row]))
                outsideWindow++;
            else if (!choice.IsLeftOpen(row) || community.Alternatives.IndexOf(choice.Text(row)) >= 0)
                lists[who].Add(new ObservedChoice(times[row], community.ReadAlternative(choice, row), row));
        }
        observations = [.. lists.Select(InOrder)];
        if (data.Waves is null)
            RefuseAbsent();
        RefuseForbidden();
        Times = [.. observations.SelectMany(own => own).Select(observation => observation.Time).Distinct().Order()];
        Gaps = [.. Steps.Select(step => step.To.Time - step.From.Time).Order()];
        if ((LinksWaves ? Gaps : Times).Length == 0)
            throw Origin.Error(
                $"No agent is seen{(LinksWaves ? " twice" : "")} from {Window}.",
                "Check the identifiers, and [data] start and end."
            );

        // Half an agent on each alternative keeps every start possible.
        double[] first =
        [
            .. community.Alternatives.Select((_, v) => 0.5 + observations.Count(own => own.Length > 0 && own[0].Choice == v)),
        ];
        FirstShares = Dense.Scaled(first, 1 / first.Sum());
    }

    public Origin Origin { get; }

    public Window Window { get; }

    public InEquilibrium Equilibrium { get; }

    /// <summary>Whether a wave is explained from the one before it.</summary>
    public bool LinksWaves => Equilibrium != InEquilibrium.EveryWave;

    /// <summary>The sample size: the steps from one sighting to the next, or all sightings where the first count too.</summary>
    public int Observations => Equilibrium == InEquilibrium.None ? Gaps.Length : observations.Sum(own => own.Length);

    /// <summary>The times at which anyone is seen, in order.</summary>
    public double[] Times { get; }

    /// <summary>The time from each observation of an agent to her next, in rising order.</summary>
    public double[] Gaps { get; }

    public double MedianGap => Gaps[Gaps.Length / 2];

    /// <summary>The distribution taken for an agent who is missing from her group's first wave.</summary>
    public double[] FirstShares { get; }

    /// <summary>The rate at which agents who pick at random would change as often as these do.</summary>
    public double TypicalRate
    {
        get
        {
            if (!LinksWaves)
                return 1;
            double changed = (Changes + 0.5) / Gaps.Length,
                count = community.Alternatives.Count;
            return -Math.Log(1 - Math.Min(0.8, changed * count / (count - 1))) / MedianGap;
        }
    }

    private IEnumerable<(ObservedChoice From, ObservedChoice To)> Steps => observations.SelectMany(own => own.Zip(own.Skip(1)));

    /// <summary>The times of the two sightings around each change of a choice.</summary>
    public IEnumerable<(double From, double To)> ChangeSpans =>
        Steps.Where(step => step.From.Choice != step.To.Choice).Select(step => (step.From.Time, step.To.Time));

    private Presence Presence => community.Timeline.Presence;

    private int Changes => Steps.Count(step => step.From.Choice != step.To.Choice);

    /// <summary>
    /// One chance of being seen to move, to any other alternative alike. A fit may also explain the first sightings of those whom
    /// the first wave missed, which then follow its shares. Null where it explains only some of them.
    /// </summary>
    public NullModel? EqualShares(long explained)
    {
        (int steps, int others) = (Gaps.Length, community.Alternatives.Count - 1);
        if (!LinksWaves)
            return new NullModel(-explained * Math.Log(others + 1), "equal shares", IsDensity: false);
        double[] late =
        [
            .. observations
                .Where(own => own.Length > 0 && own[0].Time > Times[0])
                .Select(own => Math.Log(FirstShares[own[0].Choice])),
        ];
        double value = NullModel.Bernoulli(Changes, steps) - Changes * Math.Log(others);
        if (Equilibrium == InEquilibrium.FirstWave)
            return new NullModel(value - (explained - steps) * Math.Log(others + 1), OneChance, IsDensity: false);
        return explained == steps || explained == steps + late.Length
            ? new NullModel(value + (explained == steps ? 0 : late.Sum()), OneChance, IsDensity: false)
            : null;
    }

    public static void RefuseHistory(IRevisionSystem system)
    {
        if (system.HistoryTerm is { } term)
            throw InputException.AtKey(
                "data.snapshots",
                $"Snapshots do not show the history that {Words.Quote(term)} needs.",
                "Remove the term, or give events."
            );
    }

    public IReadOnlyList<ObservedChoice> Of(int agent) => observations[agent];

    /// <summary>Every cell that was seen, in order of time.</summary>
    public TimedChoice[] Sightings() =>
        [
            .. observations
                .SelectMany((own, agent) => own.Select(seen => new TimedChoice(seen.Time, agent, seen.Choice)))
                .OrderBy(cell => cell.Time),
        ];

    /// <summary>Each agent's first or last known choice; her initial one if she is never seen.</summary>
    public int[] Choices(Index which) =>
        [.. observations.Select((own, agent) => own.Length > 0 ? own[which].Choice : community.Initial[agent])];

    /// <summary>The waves in which any of the members is seen.</summary>
    public Wave[] Waves(int[] members)
    {
        double[] times = [.. members.SelectMany(agent => observations[agent]).Select(seen => seen.Time).Distinct().Order()];
        if ((long)times.Length * members.Length > 200_000_000)
            throw Origin.Error(
                $"{Words.Count(members.Length)} linked agents are seen at {Words.Count(times.Length)} different times.",
                "Round the times to those of the waves."
            );
        Wave[] waves = [.. times.Select(time => new Wave(time, [.. members.Select(_ => Unseen)]))];
        foreach ((int member, int agent) in members.Index())
        {
            foreach (ObservedChoice observation in observations[agent])
                waves[Array.BinarySearch(times, observation.Time)].Choices[member] = observation.Choice;
        }
        return waves;
    }

    /// <summary>Those of a group's waves that are draws from its long run.</summary>
    public IEnumerable<Wave> Draws(int[] members) =>
        Equilibrium == InEquilibrium.None ? [] : Waves(members).Take(LinksWaves ? 1 : int.MaxValue);

    /// <summary>
    /// A group's segments. One who has yet to enter stands on the choice that she enters with, and one who has left before a
    /// segment on the default: neither moves or counts, so any fixed choice serves.
    /// </summary>
    public IEnumerable<PanelSegment> Segments(int[] members)
    {
        Wave[] waves = LinksWaves ? Waves(members) : [];
        foreach ((int member, int agent) in waves.Length > 0 ? members.Index() : [])
        {
            foreach (Wave early in waves.TakeWhile(wave => wave.Time < Presence.Enters[agent]))
                early.Choices[member] = observations[agent] is [var first, ..] ? first.Choice : 0;
            bool hasInitial = initial is not null && initial.Text(community.Agents.Rows[agent]) != "";
            if (waves[0].Choices[member] == Unseen && hasInitial && Equilibrium == InEquilibrium.None)
                waves[0].Choices[member] = community.Initial[agent];
        }
        Wave WithoutLeavers(Wave wave) =>
            wave.IsComplete
                ? wave
                : wave with
                {
                    Choices =
                    [
                        .. wave.Choices.Select(
                            (choice, i) => choice == Unseen && Presence.Exits[members[i]] <= wave.Time ? 0 : choice
                        ),
                    ],
                };
        for (int first = 0, last = 1; last < waves.Length; last++)
        {
            if (!WithoutLeavers(waves[last]).IsComplete && last + 1 < waves.Length)
                continue;
            yield return new PanelSegment(members, [WithoutLeavers(waves[first]), .. waves[(first + 1)..(last + 1)]]);
            first = last;
        }
    }

    /// <summary>
    /// Each observation at which the choices of the agent's peers are known too. The array of choices is reused.
    /// </summary>
    public IEnumerable<(double Time, int Agent, int[] Choices)> Decisions(IRevisionSystem system)
    {
        Network influence = system.Influence;
        IEnumerable<int> PeersAt(int agent, double time) =>
            community.Timeline.HasPlainPeers
                ? influence.PeersOf(agent).ToArray()
                : from spell in community.Timeline.Spells.Around(agent, time).ToArray()
                  where spell.HoldsAt(time) && influence.Between(agent, spell.Peer) != Channels.None
                  select spell.Peer;
        var choices = new int[observations.Length];
        var cells = observations.SelectMany((own, agent) => own.Select(seen => (seen.Time, Agent: agent, seen.Choice)));
        double[] lastSeen = [.. choices.Select(_ => double.NaN)];
        foreach (var wave in cells.GroupBy(cell => cell.Time).OrderBy(wave => wave.Key))
        {
            foreach (var cell in wave)
                (choices[cell.Agent], lastSeen[cell.Agent]) = (cell.Choice, cell.Time);
            foreach (var cell in wave.Where(cell => PeersAt(cell.Agent, wave.Key).All(peer => lastSeen[peer] == wave.Key)))
                yield return (wave.Key, cell.Agent, choices);
        }
    }

    public static InputException TooFast() =>
        InputException.AtKey(
            "clock",
            "At these values, agents change too many times between two snapshots to compute.",
            "Check the clock's rate against the unit of time."
        );

    /// <summary>The error for a segment that cannot happen. It points at the first change of a choice in it.</summary>
    public InputException Impossible(PanelSegment segment)
    {
        (double from, double to) = (segment.Waves[0].Time, segment.Waves[^1].Time);
        ObservedChoice blamed = segment
            .Members.SelectMany(agent =>
                observations[agent]
                    .Select(
                        (observation, i) => (observation, Stays: i > 0 && observations[agent][i - 1].Choice == observation.Choice)
                    )
            )
            .Where(entry => entry.observation.Time > from && entry.observation.Time <= to)
            .MinBy(entry => entry.Stays)
            .observation;
        return Origin.Error(
            blamed.Row,
            $"Under the model, the group of {community.NameOf(segment.Members[0])} cannot get from its choices at "
                + $"{Window.At(from)} to those at {Window.At(to)}.",
            "An attention of exactly 0 or 1, or a ranking without [attention], rules choices out: change the model or correct "
                + "the rows."
        );
    }

    /// <summary>The error for a wave that the long run never shows. It points at the group's first row in it.</summary>
    public InputException NeverInLongRun(int[] members, Wave wave) =>
        Origin.Error(
            members.SelectMany(agent => observations[agent]).Where(seen => seen.Time == wave.Time).Min(seen => seen.Row),
            $"Under the model, the group of {community.NameOf(members[0])} is never on these choices in the long run.",
            "Forbidden moves, an attention of exactly 0 or 1, or a ranking without [attention], rule choices out: change the "
                + "model, correct the rows, or remove [data] equilibrium."
        );

    public void Describe(Description description)
    {
        int cells = observations.Sum(own => own.Length);
        long Expected(int agent) =>
            SortedTimes.CountUpTo(Times, Presence.Exits[agent])
            - SortedTimes.CountUpTo(Times, Math.BitDecrement(Presence.Enters[agent]));
        long missing = Enumerable.Range(0, observations.Length).Sum(Expected) - cells;
        description.Data["snapshots"] = $"{DescribeWaves()}; {Words.Count(missing, "missing cell")}";
        int[] chosen =
        [
            .. community.Alternatives.Select((_, v) => observations.Sum(own => own.Count(seen => seen.Choice == v))),
        ];
        description.Data["choices"] = Words.List(
            community.Alternatives.Zip(chosen, (name, count) => $"{name} {Words.Count(count)}")
        );
        if (Gaps.Length > 0)
            description.Data["changes"] =
                $"{Words.Count(Changes)} in {Words.Count(Gaps.Length, "step")} from one sighting of an agent to her next";
        if (outsideWindow > 0)
            description.Data["left out"] = $"{Words.Count(outsideWindow, "row")} outside {Window}";
        if (chosen.Contains(0))
            description.Warnings.Add(SnapshotText.Unseen([.. community.Alternatives.Where((_, v) => chosen[v] == 0)]));
        if (observations.Count(own => own.Length == 0) is var never and > 0)
            description.Warnings.Add(SnapshotText.AgentsNeverShown(never));
    }

    private string DescribeWaves()
    {
        string waves = $"{Words.Count(Times.Length, "wave")} from {Window.At(Times[0])} to {Window.At(Times[^1])}";
        if (!LinksWaves)
            return Times.Length == 1
                ? "one cross-section, taken as a draw from the long run"
                : $"{waves}, taken as independent draws from the long run";
        (string least, string most) = (Words.Number(Gaps[0]), Words.Number(Gaps[^1]));
        return $"{waves}, {(least == most ? least : $"{least} to {most}")} apart"
            + (Equilibrium == InEquilibrium.FirstWave ? ", the first taken as a draw from the long run" : "");
    }

    private void RefuseAbsent()
    {
        foreach ((int agent, ObservedChoice[] own) in observations.Index())
        {
            foreach (ObservedChoice seen in own.Where(seen => !Presence.MayAct(agent, seen.Time)))
                throw community.Absent(Origin, seen.Row, agent, seen.Time);
        }
    }

    private void RefuseForbidden()
    {
        foreach (
            (int agent, ObservedChoice[] own) in community.Forbidden.AreAny && initial is not null ? observations.Index() : []
        )
        {
            int row = community.Agents.Rows[agent];
            if (
                own.Length > 0
                && initial!.Text(row) != ""
                && community.Forbidden.Way(community.Initial[agent], own[0].Choice) is null
            )
                throw initial.Error(
                    row,
                    $"has no allowed moves to her first snapshot, on line {Origin.LineOf(own[0].Row)} of {Origin.Name}.",
                    "Correct or empty the cell, or take a move out of forbid."
                );
        }
        foreach ((ObservedChoice from, ObservedChoice to) in community.Forbidden.AreAny && LinksWaves ? Steps : [])
        {
            if (community.Forbidden.Way(from.Choice, to.Choice) is null)
                throw Origin.Error(
                    to.Row,
                    $"No allowed moves lead to {Words.Quote(community.Alternatives[to.Choice])} from "
                        + $"{Words.Quote(community.Alternatives[from.Choice])}, which the same agent has on line "
                        + $"{Origin.LineOf(from.Row)}.",
                    "Correct or empty one of the two choices, or take a move out of forbid."
                );
        }
    }

    private ObservedChoice[] InOrder(List<ObservedChoice> own, int agent)
    {
        ObservedChoice[] sorted = [.. own.OrderBy(observation => observation.Time)];
        for (int i = 1; i < sorted.Length; i++)
        {
            if (sorted[i].Time == sorted[i - 1].Time)
                throw Origin.Error(
                    sorted[i].Row,
                    $"At {Window.At(sorted[i].Time)}, {community.NameOf(agent)} already stands on line "
                        + $"{Origin.LineOf(sorted[i - 1].Row)}.",
                    "Keep one row for each agent and time."
                );
        }
        return sorted;
    }
}
