using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Robustness;

namespace Heed.Adoption;

/// <summary>The check of influence for adoption: each adopter against those in her group who still wait.</summary>
internal sealed class AdoptionInfluence(RateEquation equation, Outcomes outcomes, AdoptionSample? sample, Description description)
    : IInfluenceModel
{
    public IReadOnlyList<PeerTerms> Terms => [new(equation.Name, equation.PeerParameters)];

    public Population Agents => equation.Agents;

    public Network Network => equation.Network;

    /// <summary>Whether no part of the likelihood is simulated.</summary>
    public bool IsExact { get; init; }

    private bool IsDated => outcomes.AreExact || outcomes.Timing == AdoptionTiming.Periods;

    private IEnumerable<int> Dated => outcomes.Adopters.Where(agent => !outcomes.IsInWindow(agent));

    public Allowances Allowances(InfluenceGroups groups) =>
        new AllowanceWriter([equation], description.Specification, equation.Timeline)
        {
            Window = new Window(0, outcomes.Horizon, false),
            EventTimes = IsDated || outcomes.HasWindows ? [.. Dated.Select(agent => outcomes.WorldAt(outcomes.Time[agent]))] : [],
            Degrees = outcomes.Exposed.Select(Network.Degree),
            Events = outcomes.Adopters.Length,
            Alternatives = equation.Options.Count,
            HasGroupEffects = outcomes.AreExact || (IsExact && groups.HoldAll(Network)),
        }.Write(groups);

    public PlaceboNetworks Placebos(InfluenceGroups groups)
    {
        Roster roster = equation.Roster;
        int[] ofPerson =
        [
            .. Enumerable.Range(0, roster.People.Count).Select(person => groups.OfAgent[roster.AgentsOf(person).First()]),
        ];

        // Each diffusion has components of its own.
        if (groups.Column is null && roster.Diffusions is not null)
            ofPerson = InfluenceGroups.Of(roster.People, equation.World.Links.Network, new FitOptions()).OfAgent;
        return new(
            equation.World.Links,
            roster.People.Labels,
            equation.Timeline.Scale,
            new InfluenceGroups(groups.Column, ofPerson)
        )
        {
            MayJoinGroups = IsDated,
        };
    }

    public (string[] Names, Func<double[], double[]> LogRatios) PerPeer()
    {
        double end = outcomes.WorldAt(
            outcomes.Timing is AdoptionTiming.Exact or AdoptionTiming.Mixed
                ? Math.BitDecrement(outcomes.Horizon)
                : outcomes.Horizon
        );
        var contrasts = new double[equation.Options.Count][];
        (var columns, var values) = (new int[equation.Design.Width], new double[equation.Design.Width]);
        for (int option = 0; option < contrasts.Length; option++)
        {
            (var sum, int people) = (new double[equation.Count], 0);
            foreach (int agent in outcomes.Exposed.Where(agent => equation.Timeline.Presence.At(agent, end)))
            {
                var clock = new AdoptionClock(agent, option, end);
                (int[] peers, double[] tally) = (equation.Peers.PeersAt(clock), equation.Peers.Empty(clock));
                people += Math.Sign(peers.Length);
                foreach (int sign in peers.Length == 0 ? [] : (ReadOnlySpan<int>)[-1, 1])
                {
                    equation.Fill(clock, tally, columns, values);
                    for (int term = 0; term < columns.Length; term++)
                        sum[columns[term]] += equation.IsPeerEffect(columns[term]) ? sign * values[term] / peers.Length : 0;
                    Array.ForEach(peers, peer => equation.Peers.Count(clock, tally, peer));
                }
            }

            contrasts[option] = Dense.Scaled(sum, 1.0 / Math.Max(1, people));
        }

        return ([.. equation.Options], parameters => Dense.Apply(contrasts, parameters[..equation.Count]));
    }

    public HeldComparison Compare(InfluenceGroups groups, double[] parameters)
    {
        if (outcomes.Timing == AdoptionTiming.Unknown)
            return new HeldComparison { Obstacle = InfluenceText.NoDates };
        if (outcomes.HasWindows)
            return new HeldComparison { Obstacle = AdoptionInfluenceText.SomeUndated };
        int[] rankGroups = Components.Membership(sample!.RankGroups);
        int[][] strata =
        [
            .. outcomes
                .Exposed.GroupBy(agent => (long)groups.OfAgent[agent] * Agents.Count + rankGroups[agent])
                .Select(stratum => stratum.ToArray()),
        ];
        var waits = new AdoptionWaits(equation, outcomes, parameters);
        var setup = new Lazy<DiffusionSetup>(() => new DiffusionSetup(equation, outcomes));
        double Statistic(int[] options, double[] times) =>
            new RiskSetTest(
                from stratum in strata
                from option in Enumerable.Range(0, equation.Options.Count)
                select waits.Of(stratum, option, options, times),
                waits.Columns
            ).Statistic();
        double Simulated(long seed, int run, Workers workers)
        {
            workers.StopIfCancelled();
            long own = (long)new RandomStream(seed, "influence", run).Bits();
            var diffusion = new Diffusion(setup.Value, parameters, new HazardThresholds(equation, 1, own, "adoptions"));
            diffusion.Run(0, outcomes.Horizon);
            bool isCoarse = outcomes.Timing == AdoptionTiming.Periods;
            return Statistic(diffusion.Option, isCoarse ? Array.ConvertAll(diffusion.Time, Math.Ceiling) : diffusion.Time);
        }

        return new HeldComparison
        {
            Method = AdoptionInfluenceText.Method(groups.Count > 1),
            HeldConstant = groups.Count > 1 ? ["time", "group"] : ["time"],
            NotExcluded = AdoptionInfluenceText.NotExcluded(groups.Count > 1),
            Observed = _ => Statistic(outcomes.Option, outcomes.Time),
            Simulated = Simulated,
            PValueOf = z => JointTest.Tail(z * z, equation.PeerParameters.Length),
        };
    }
}
