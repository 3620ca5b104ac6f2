using System.Runtime.InteropServices;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// The likelihood of an event log under any system without history terms. One pass reduces the log to counts n(v) and an
/// exposure E for each situation, which adds Σ n(v) ln r(v) - E Σ r(v), the second sum over the picks that would be logged.
/// </summary>
internal sealed class TalliedLikelihood : ILikelihood
{
    private readonly SituationIndex situations;
    private readonly Community community;
    private readonly EventLog log;
    private readonly int parameterCount;
    private readonly int alternatives;
    private readonly List<double> counts = [];
    private readonly List<double> exposures = [];

    public TalliedLikelihood(IRevisionSystem system, EventLog log, int parameterCount, Workers workers)
    {
        (situations, community, this.log, this.parameterCount) = (
            new SituationIndex(system),
            system.Community,
            log,
            parameterCount
        );
        alternatives = situations.Alternatives;
        var walk = new LogWalk(system, log, log.Window);
        for (int agent = 0; agent < community.Agents.Count; agent++)
        {
            workers.StopIfCancelled();
            if (agent % 256 == 0)
                workers.Report($"Reading histories: agent {Words.Count(agent + 1)} of {Words.Count(community.Agents.Count)}");
            Read(agent, walk, Tally);
        }
        Observations = (long)counts.Sum();
    }

    /// <summary>Gets a wait in a situation, and the position of the event that ends it, or -1.</summary>
    private delegate void Visit(int situation, double wait, int position);

    public long Observations { get; }

    public SituationIndex Situations => situations;

    public bool IsConcave => false;

    // A situation of the selection model is a sum over the counts of attended peers.
    public double Cost => exposures.Count * Math.Pow(2 + (double)community.Network.Links / community.Agents.Count, 2) / 10;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers) =>
        workers.Sum(exposures.Count, 16, gradient, (first, end, partial) =>
        {
            SituationIndex.Rater rater = situations.At(parameters);
            double sum = 0;
            for (int situation = first; situation < end; situation++)
            {
                ReadOnlySpan<double> picks = CollectionsMarshal.AsSpan(counts).Slice(situation * alternatives, alternatives);
                sum += Term(rater, situation, picks, exposures[situation], partial);
            }
            return sum;
        });

    public CrossProducts DesignMoments()
    {
        double[] usage = [.. exposures.Select(exposure => exposure / log.Window.Length)];
        for (int entry = 0; entry < counts.Count; entry++)
            usage[entry / alternatives] += counts[entry];
        return situations.Moments(parameterCount, usage);
    }

    public int[] ClusterOfUnit(string cluster) => community.Agents.ClusterOfAgent(cluster);

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) => Terms(parameters, byEvent: false, workers);

    /// <summary>An observation is one event with the wait before it, or an agent's last wait.</summary>
    public IEnumerable<Score> ByObservation(double[] parameters, Workers workers) =>
        Terms(parameters, byEvent: true, workers).Select(term => term.Score);

    // Every allowed choice has a positive probability under a logit, so only an overflow can rule one out.
    public InputException? FindImpossible(double[] parameters, Workers workers) => null;

    /// <summary>The counts of the picks, and the exposure, in each situation that some agents met.</summary>
    public (int Situation, double[] Picks, double Exposure)[][] TalliesOf(int[][] groups)
    {
        var walk = new LogWalk(situations.System, log, log.Window);
        return Array.ConvertAll(groups, members =>
        {
            var met = new OrderedDictionary<int, (int Situation, double[] Picks, double Exposure)>();
            foreach (int agent in members)
            {
                Read(agent, walk, (situation, wait, position) =>
                {
                    (_, double[] picks, double exposure) = met.GetValueOrDefault(situation);
                    met[situation] = (situation, picks ??= new double[alternatives], exposure + wait);
                    if (position >= 0)
                        picks[log.Events[position].Choice]++;
                });
            }
            return met.Values.ToArray();
        });
    }

    /// <summary>The pick that goes unlogged in a situation, or -1.</summary>
    public int SilentIn(int situation) => log.Silent(situations.OwnChoice(situation));

    private IEnumerable<UnitTerm> Terms(double[] parameters, bool byEvent, Workers workers)
    {
        (var picks, var walk) = (new double[alternatives], new LogWalk(situations.System, log, log.Window));
        SituationIndex.Rater rater = situations.At(parameters);
        return EventTerms.Of(community.Agents.Count, parameterCount, byEvent, workers, (agent, terms) =>
            Read(agent, walk, (situation, wait, position) =>
            {
                Array.Clear(picks);
                if (position < 0)
                {
                    terms.AddWait(Term(rater, situation, picks, wait, terms.Gradient));
                    return;
                }
                picks[log.Events[position].Choice] = 1;
                terms.AddEvent(Term(rater, situation, picks, wait, terms.Gradient));
            })
        );
    }

    public double Term(SituationIndex.Rater rater, int situation, ReadOnlySpan<double> picks, double exposure, double[] gradient)
    {
        Span<double> rates = stackalloc double[alternatives];
        Span<double> slopes = stackalloc double[alternatives];
        rater.Rates(situation, rates);
        int silent = SilentIn(situation);
        double term = 0;
        for (int v = 0; v < alternatives; v++)
        {
            double exposed = v == silent ? 0 : exposure;
            term += (picks[v] > 0 ? picks[v] * Math.Log(rates[v]) : 0) - exposed * rates[v];
            slopes[v] = (picks[v] > 0 ? picks[v] / rates[v] : 0) - exposed;
        }
        rater.AddGradient(situation, rates, slopes, gradient);
        return term;
    }

    private void Tally(int situation, double wait, int position)
    {
        if (situation == exposures.Count)
        {
            exposures.Add(0);
            counts.AddRange(new double[alternatives]);
        }
        exposures[situation] += wait;
        if (position >= 0)
            counts[situation * alternatives + log.Events[position].Choice]++;
    }

    private void Read(int agent, LogWalk walk, Visit visit)
    {
        int At(double time) => situations.Find(agent, walk.Choices, time);
        if (log.Observed != Observed.Revisions)
        {
            walk.Run(
                agent,
                (from, to) => visit(At(from), to - from, -1),
                position => visit(At(log.Events[position].Time), 0, position)
            );
            return;
        }

        // Where every revision is logged, waiting depends on the clock alone, so nothing else need split it.
        Window own = community.Timeline.Presence.Within(agent, log.Window);
        double since = own.Start;
        void Reach(double time, int position)
        {
            for (double change; (change = situations.System.Clock.NextChange(agent, since)) <= time; since = change)
                visit(At(Math.BitDecrement(change)), change - since, -1);
            if (position >= 0 || time > since)
                visit(At(time), time - since, position);
            since = time;
        }
        walk.Run(agent, null, position => Reach(log.Events[position].Time, position));
        Reach(own.End, -1);
    }
}
