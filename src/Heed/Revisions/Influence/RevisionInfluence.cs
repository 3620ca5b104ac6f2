using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Robustness;
using Heed.Snapshots;

namespace Heed.Revisions;

/// <summary>The check of influence for peers and selection, on a log or on snapshots.</summary>
internal sealed class RevisionInfluence(IRevisionSystem system, EventLog? log, Panel? panel, AllowanceWriter allowances)
    : IInfluenceModel
{
    private const double MostRevisions = 1_000_000;

    private readonly Community community = system.Community;

    /// <summary>With random effects: the system of one simulated sample, for which they are drawn afresh.</summary>
    public Func<RandomStream, IRevisionSystem>? Drawn { get; init; }

    public required SnapshotSettings SnapshotSettings { get; init; }

    public IReadOnlyList<PeerTerms> Terms => system.PeerVariables.Terms;

    public Population Agents => community.Agents;

    public Network Network => community.Network;

    private bool IsProductOverAgents => log is not null && SharedClockLikelihood.Factorizes(system, log.Observed);

    private Window Window => log?.Window ?? panel!.Window with { Start = panel.Times[0], End = panel.Times[^1] };

    public Allowances Allowances(InfluenceGroups groups) =>
        (panel is { LinksWaves: false } ? WriterForLongRun(groups) : WriterForMoves(groups)).Write(groups);

    public PlaceboNetworks Placebos(InfluenceGroups groups) =>
        new(community.Timeline.Links, Agents.Labels, community.Timeline.Scale, groups) { MayJoinGroups = panel is null };

    public (string[] Names, Func<double[], double[]> LogRatios) PerPeer()
    {
        var contrast = new PeerContrast(system);
        return ([.. community.Alternatives.Skip(1)], parameters => contrast.LogRatios(parameters)[1..]);
    }

    public HeldComparison Compare(InfluenceGroups groups, double[] parameters)
    {
        if (panel is { LinksWaves: false })
            return new HeldComparison { Obstacle = RevisionInfluenceText.LongRunOnly };
        if (panel is not null && Enumerable.Range(0, Agents.Count).All(agent => panel.Of(agent).Count < 3))
            return new HeldComparison { Obstacle = InfluenceText.OneGap };
        bool isWithinGroups =
            groups.Count > 1 && groups.AreWiderThan(system.Influence, community.Timeline.Links.IsDated ? ShareOfTime : null);
        int[] signs = Array.ConvertAll(new PeerContrast(system).LogRatios(parameters), Math.Sign);
        var test = new WithinAgentTest(
            system,
            log?.Observed,
            Window,
            isWithinGroups ? groups : InfluenceGroups.One(Agents.Count),
            signs,
            system.TimeVariables.Any(formula => formula.AreUsed) ? new PrivateChances(system, Window, parameters) : null
        );
        TimedChoice[] moves = log is null
            ? panel!.Sightings()
            : Array.ConvertAll(log.Events, one => new TimedChoice(one.Time, one.Agent, one.Choice));

        // Directions that differ by alternative were chosen among so many more patterns.
        double patterns = signs.Contains(1) && signs.Contains(-1) ? Math.Pow(2, signs.Count(sign => sign != 0) - 1) : 1;
        return new HeldComparison
        {
            Method = RevisionInfluenceText.Method(log?.Observed, isWithinGroups),
            HeldConstant = groups.Count > 1 ? ["time", "group", "person"] : ["time", "person"],
            NotExcluded = RevisionInfluenceText.NotExcluded(isWithinGroups, community.Timeline.Links.IsDated),
            Observed = workers => test.Statistic(RecordOf(moves), workers),
            Simulated = Simulator(moves, parameters) is { } simulate
                ? (seed, run, workers) =>
                    test.Statistic(RecordOf(simulate(new RandomStream(seed, "influence", run), workers)), workers)
                : null,
            PValueOf = z => Math.Min(1, patterns * JointTest.Tail(z * z, 1)),
        };
    }

    private AllowanceWriter WriterForMoves(InfluenceGroups groups) =>
        allowances with
        {
            Window = log?.Window ?? panel!.Window,
            EventTimes = [.. log?.Within(log.Window).Select(one => one.Time) ?? panel!.ChangeSpans.Select(span => span.From)],
            Alternatives = community.Alternatives.Count - 1,
            NeedsRobustErrors = IsProductOverAgents && system.LimitsAttention && log!.Observed != Observed.Revisions,
            HasAgentEffects = IsProductOverAgents,
            HasGroupEffects =
                IsProductOverAgents || (log is null && groups.HoldAll(Network) && SnapshotSettings.AreSurelyExact(system)),
            TiesToPeers = IsProductOverAgents ? TiesToPeers : null,
        };

    // Fixed effects of small groups would absorb the likeness that measures the peer effect. With no events, none is offered.
    private AllowanceWriter WriterForLongRun(InfluenceGroups groups)
    {
        int options = community.Alternatives.Count - 1;
        return allowances with
        {
            Events = Math.Pow(2.0 * groups.Count * options, 2) <= panel!.Observations ? panel.Observations : 0,
            Alternatives = options,
            HasGroupEffects = groups.HoldAll(Network) && SnapshotSettings.SolvesLongRun(system),
        };
    }

    private string[] TiesToPeers(BoundEquation equation)
    {
        // One usual exposure cannot serve two equations that have different peers.
        if (equation != allowances.Equations[^1] && Network.Edges.Any(edge => edge.Channels != Channels.Both))
            return [];
        bool readsShare = equation.Variables.Any(variable => variable.Name.StartsWith("peer_share", StringComparison.Ordinal));
        bool startsDiffer = Enumerable.Range(0, Agents.Count).DistinctBy(one => log!.ChoiceBefore(one, Window.Start)).Count() > 1;
        return
        [
            readsShare ? UsualExposure.Share : UsualExposure.Peers,
            .. startsDiffer ? [UsualExposure.FirstChoice] : (string[])[],
        ];
    }

    private ChoiceRecord RecordOf(TimedChoice[] moves) =>
        new(moves, log is null ? null : community.Initial, community.Timeline.Presence, system.PeerVariables.Memory);

    private double ShareOfTime(int agent, int peer)
    {
        (Window window, double linked) = (Window, 0);
        foreach (LinkSpell spell in community.Timeline.Spells.Of(agent))
            linked += spell.Peer == peer ? Math.Max(0, Math.Min(spell.End, window.End) - Math.Max(spell.Start, window.Start)) : 0;
        return linked / window.Length;
    }

    /// <summary>Null where a run would be far longer than the data, or need covariates that the fit did not.</summary>
    private Func<RandomStream, Workers, TimedChoice[]>? Simulator(TimedChoice[] observed, double[] parameters)
    {
        Window window = Window;
        if (!system.IsKnownThroughout(window))
            return null;
        var rings = new Thinning(system, parameters, window);
        if (!(rings.Rates.Sum() * window.Length <= Math.Max(MostRevisions, 20.0 * observed.Length)))
            return null;
        return (random, workers) =>
        {
            int[] start = panel?.Choices(0) ?? [.. community.Initial];
            Revision[] earlier = log is null ? [] : [.. log.Events.TakeWhile(revision => revision.Time < window.Start)];
            Observed kind = log?.Observed ?? Observed.Changes;
            Thinning own = Drawn is null ? rings : new Thinning(Drawn(random), parameters, window);
            History history = RevisionProcess.Run(start, own.Rates, window, kind, own.NewReviser(), random, workers, earlier);
            return log is null ? history.AsSighted(start, observed) : history.Moves();
        };
    }
}
