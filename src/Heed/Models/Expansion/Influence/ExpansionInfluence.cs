using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Robustness;

namespace Heed.Expansion;

/// <summary>The check of influence for expansion: a firm's openings in a market, against its own there at other times.</summary>
internal sealed class ExpansionInfluence(ExpansionSystem system, Description description) : IInfluenceModel
{
    // A simulated history with so many times the data's openings has run away.
    private const int MostGrowth = 5;

    private readonly Industry industry = system.Industry;

    public IReadOnlyList<PeerTerms> Terms =>
        [
            .. from one in system.Equations
            where one.HasPeerEffects
            select new PeerTerms(one.Name, [.. one.PeerParameters.Except(one.SelfRivalParameters)]),
        ];

    public Population Agents => industry.Markets.Members;

    public Network Network => system.Network;

    public Allowances Allowances(InfluenceGroups groups) =>
        new AllowanceWriter([.. system.Equations.Where(one => one.HasPeerEffects)], description.Specification, system.Timeline)
        {
            Window = industry.Window,
            EventTimes = [.. industry.Openings.Select(opening => opening.Time)],
            KnowsComponents = false,
            HasAgentEffects = !system.IsShared,
            HasGroupEffects = !system.IsShared,
        }.Write(groups);

    public PlaceboNetworks Placebos(InfluenceGroups groups) =>
        new(MarketLinks.Among(system.Timeline.Links, system.Network), Agents.Labels, system.Timeline.Scale, groups);

    public (string[] Names, Func<double[], double[]> LogRatios) PerPeer()
    {
        double end = industry.Window.End;
        var stores = new StoreCounts(industry, industry.StoresBefore(end));
        FirmMarketState[] states =
        [
            .. from agent in industry.AgentsDuring(end, end)
            where system.Network.Degree(industry.Split(agent).Market) > 0
            select system.StateOf(agent, end, stores),
        ];
        double[]? More(double[]? byLayer, int place) =>
            byLayer?.Select((near, at) => at % 2 == place ? near + 1 : near).ToArray();
        FirmMarketState WithOwn(FirmMarketState one) => one with { OwnNear = one.OwnNear + 1, ByLayer = More(one.ByLayer, 0) };
        FirmMarketState WithRival(FirmMarketState one) =>
            one with { RivalNear = one.RivalNear + 1, ByLayer = More(one.ByLayer, 1) };
        List<(string Name, FirmMarketState[] Before, FirmMarketState[] After)> steps =
        [
            ("own_near", states, Array.ConvertAll(states, WithOwn)),
            ("rival_near", states, Array.ConvertAll(states, WithRival)),
        ];
        foreach (int rival in system.NamedNear)
        {
            FirmMarketState[] others = Array.FindAll(states, one => one.Firm != rival);
            FirmMarketState WithNamed(FirmMarketState one) =>
                WithRival(one) with { Named = one.Named!.With(rival, isNear: true, 1) };
            steps.Add(($"rival_near('{industry.Firms.Names[rival]}')", others, Array.ConvertAll(others, WithNamed)));
        }
        double Mean(FirmMarketState[] some, double[] parameters) =>
            system.ChancesOf(some, parameters).Sum(one => Math.Log(Math.Max(1e-300, one.Opening))) / Math.Max(1, some.Length);
        return (
            [.. steps.Select(step => step.Name)],
            parameters => [.. steps.Select(step => Mean(step.After, parameters) - Mean(step.Before, parameters))]
        );
    }

    public HeldComparison Compare(InfluenceGroups groups, double[] parameters)
    {
        bool isWithinGroups = groups.Count > 1 && groups.AreWiderThan(Network);
        InfluenceGroups? byTime = isWithinGroups ? groups : null;
        var start = new Lazy<HistoryStart>(() =>
            new(system, industry.Window.Start, industry.StoresBefore(industry.Window.Start))
        );
        double Statistic(ExpansionSystem world, Workers workers) =>
            new WithinMarketTest(world, byTime, parameters, workers).Statistic();
        return new HeldComparison
        {
            Method = ExpansionInfluenceText.Method(isWithinGroups),
            HeldConstant = groups.Count > 1 ? ["time", "group", "market"] : ["time", "market"],
            NotExcluded = ExpansionInfluenceText.NotExcluded(isWithinGroups),
            Observed = workers => Statistic(system, workers),
            Simulated = (seed, run, workers) =>
                Simulate(start.Value, parameters, new RandomStream(seed, "influence", run), workers) is { } simulated
                    ? Statistic(system with { Industry = simulated }, workers)
                    : double.NaN,
            PValueOf = z => JointTest.Tail(z * z, Terms.Sum(terms => terms.Parameters.Length)),
        };
    }

    private Industry? Simulate(HistoryStart start, double[] parameters, RandomStream random, Workers workers)
    {
        List<StoreChange> changes = [.. industry.Changes.TakeWhile(change => change.Time < start.Time)];
        var history = new SimulatedHistory(start, parameters, random, workers)
        {
            OnOpening = (time, agent) =>
                changes.Add(new StoreChange(time, industry.Split(agent).Market, industry.Split(agent).Firm, 1, 0)),
            MostBeforeStop = MostGrowth * industry.Openings.Sum(opening => opening.Opened),
        };
        history.RunUntil(industry.Window.End);
        return history.IsCutShort ? null : industry.With([.. changes]);
    }
}
