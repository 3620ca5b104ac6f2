using System.Numerics.Tensors;
using Heed.Estimation;
using Heed.LongRun;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>Some of the segments, as a term of the log-likelihood.</summary>
internal interface ISegmentSet
{
    /// <summary>As <see cref="Estimation.ILikelihood.Cost"/>; 0 where it is not reckoned.</summary>
    double Cost => 0;

    /// <summary>Returns the term, and adds to the gradient.</summary>
    double Add(double[] parameters, double[] gradient, Workers workers);

    /// <summary>Each segment's term, whose unit is the first member of its group.</summary>
    IEnumerable<UnitTerm> BySegment(double[] parameters, Workers workers);

    /// <summary>Scores that show what draws from the long run can identify, however few the groups are.</summary>
    IEnumerable<Score> Probes(double[] parameters, Workers workers) => BySegment(parameters, workers).Select(term => term.Score);

    /// <summary>The error for a segment that cannot happen at these parameters, if there is one.</summary>
    InputException? FindImpossible(double[] parameters, Workers workers);
}

/// <summary>
/// The exact likelihood of small groups' segments: equation (N1) of docs/snapshots.md. A missing cell is summed over by
/// carrying the distribution of the group's state from wave to wave, and so from each change of the world to the next. Waves
/// that are draws from the long run add their own terms.
/// </summary>
internal sealed class ExactSegments : ISegmentSet
{
    private const int MostChunks = 16;

    private readonly SituationIndex situations;
    private readonly Panel panel;
    private readonly IEnumerable<ChainedTransition> singles;
    private readonly ChainedTransition[] transitions;
    private readonly LongRunDraws draws;

    public ExactSegments(IRevisionSystem system, Panel panel, IEnumerable<GroupTransitions> transitionsOfGroups, Workers workers)
    {
        (situations, this.panel) = (new SituationIndex(system), panel);
        GroupTransitions[] groups = [.. transitionsOfGroups];
        var chained = new ChainedTransitions(situations, panel.LinksWaves ? groups : [], workers);
        (singles, transitions) = (chained.Singles, chained.Merged);
        draws = new LongRunDraws(situations, panel, groups.Select(group => group.Members), workers);
    }

    /// <summary>The number of distinct segments and long runs, which sets the cost of an evaluation.</summary>
    public int Transitions => transitions.Length + draws.Chains;

    public double Cost =>
        draws.Cost
        + transitions.Sum(entry => entry.Chains.Sum(chain => 2 + 0.05 * chain.States * chain.Members * situations.Alternatives));

    /// <summary>The term alone, at less than half the cost.</summary>
    public double Value(double[] parameters, Workers workers) => Sum(situations.Rates(parameters, workers), [], workers);

    public double Add(double[] parameters, double[] gradient, Workers workers)
    {
        double[] rates = situations.Rates(parameters, workers),
            slopes = new double[rates.Length];
        double value = Sum(rates, slopes, workers);
        if (double.IsFinite(value))
            Dense.AddScaled(gradient, 1, situations.Gradient(parameters, rates, slopes, workers));
        return value;
    }

    /// <summary>The draws from the long run come first.</summary>
    public IEnumerable<UnitTerm> BySegment(double[] parameters, Workers workers)
    {
        var scorer = new ChainScorer(situations, parameters, workers);
        var propagators = new Propagators(scorer.Flows, workers);
        foreach (UnitTerm term in draws.ByDraw(scorer, workers))
            yield return term;
        foreach (ChainedTransition single in singles)
        {
            workers.StopIfCancelled();
            double value = Travel(single, propagators, scorer.Slopes);
            yield return new UnitTerm(single.Transition.Segment.Members[0], value, scorer.Take(single.Chains));
        }
    }

    public IEnumerable<Score> Probes(double[] parameters, Workers workers) =>
        draws.Probes(new ChainScorer(situations, parameters, workers), 5 * parameters.Length, workers);

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        double[] flows = situations.Flows(situations.Rates(parameters, workers));
        if (!Array.TrueForAll(flows, double.IsFinite))
            return null;
        if (draws.FindImpossible(flows, workers) is { } error)
            return error;
        var propagators = new Propagators(flows, workers);
        foreach (ChainedTransition single in singles)
        {
            workers.StopIfCancelled();
            double value = Travel(single, propagators, []);
            if (!double.IsFinite(value))
                return double.IsNaN(value) ? Panel.TooFast() : panel.Impossible(single.Transition.Segment);
        }
        return null;
    }

    private double Sum(double[] rates, double[] slopes, Workers workers)
    {
        double[] flows = situations.Flows(rates);
        int chunk = Math.Max(8, transitions.Length / MostChunks);
        double value = workers.Sum(transitions.Length, chunk, slopes, (first, end, partial) =>
        {
            (double sum, var propagators) = (0, new Propagators(flows, workers));
            for (int i = first; i < end && double.IsFinite(sum); i++)
            {
                workers.StopIfCancelled();
                sum += Travel(transitions[i], propagators, partial);
            }
            return sum;
        });
        return draws.Chains > 0 && double.IsFinite(value) ? value + draws.Add(flows, slopes, workers) : value;
    }

    /// <summary>
    /// The log-probability of a transition, or NaN if a gap cannot be spanned. Adds to the slopes in the rates, unless they are
    /// empty.
    /// </summary>
    private double Travel(ChainedTransition chained, Propagators propagators, double[] slopes)
    {
        SharedTransition transition = chained.Transition;
        (JointChain chain, Wave[] waves) = (chained.Chains[0], transition.Segment.Waves);
        double[]? Advance(double[] distribution, int interval)
        {
            (Propagator propagator, double gap) = (
                propagators.Of(chained.ChainOf(interval)),
                waves[interval + 1].Time - waves[interval].Time
            );
            return propagator.CanSpan(gap) ? propagator.Advance(distribution, gap) : null;
        }
        int last = waves.Length - 2;

        double value = 0;
        // Those who are missing from a first wave in equilibrium follow the long run, given those who are seen.
        DifferentiableLimit? limit =
            panel.Equilibrium == InEquilibrium.FirstWave && !waves[0].IsComplete ? propagators.LimitOf(chain) : null;
        if (Start(chain, waves[0], limit) is not { Chance: > 0 } start)
            return double.NegativeInfinity;
        List<(double[] Distribution, double Chance)> filtered = [start];
        for (int interval = 0; interval < last; interval++)
        {
            if (Advance(filtered[interval].Distribution, interval) is not { } ahead)
                return double.NaN;
            List<int> states = WaveStates.Matching(chain, waves[interval + 1]);
            double chance = WaveStates.Mass(ahead, states);
            if (!(chance > 0))
                return double.NegativeInfinity;
            filtered.Add((WaveStates.Restricted(ahead, states, chance), chance));
            value += Math.Log(chance);
        }

        if (Advance(filtered[^1].Distribution, last) is not { } end)
            return double.NaN;
        var adjoint = new double[chain.States];
        foreach ((Wave wave, int count) in transition.Ends)
        {
            List<int> states = WaveStates.Matching(chain, wave);
            double chance = WaveStates.Mass(end, states);
            value += count * Math.Log(chance);
            foreach (int state in states)
                adjoint[state] += count / chance;
        }
        if (slopes.Length == 0)
            return value;
        adjoint = propagators.Of(chained.ChainOf(last)).Retreat(adjoint, slopes);
        for (int interval = last - 1; interval >= 0; interval--)
        {
            Advance(filtered[interval].Distribution, interval);
            List<int> states = WaveStates.Matching(chain, waves[interval + 1]);
            adjoint = WaveStates.Restricted(adjoint, states, filtered[interval + 1].Chance);
            adjoint = propagators.Of(chained.ChainOf(interval)).Retreat(adjoint, slopes);
        }
        if (limit is null)
            return value;
        TensorPrimitives.Subtract(adjoint, Dense.Dot(adjoint, start.Distribution), adjoint);
        adjoint = WaveStates.Restricted(adjoint, WaveStates.Matching(chain, waves[0]), start.Chance);
        return limit.AddSlopes(adjoint, slopes) ? value : double.NaN;
    }

    private (double[] Distribution, double Chance)? Start(JointChain chain, Wave wave, DifferentiableLimit? limit)
    {
        List<int> states = WaveStates.Matching(chain, wave);
        if (limit is not null)
            return limit.Distribution is { } mass && WaveStates.Mass(mass, states) is var chance
                ? (WaveStates.Restricted(mass, states, chance), chance)
                : null;
        var start = new double[chain.States];
        foreach (int state in states)
        {
            start[state] = 1;
            for (int member = 0; member < chain.Members; member++)
                start[state] *= wave.Choices[member] == Panel.Unseen ? panel.FirstShares[chain.ChoiceOf(member, state)] : 1;
        }
        return (start, 1);
    }

    /// <summary>Keeps the propagator of the chain last used, with its last advance, and its long run.</summary>
    private sealed class Propagators(double[] flows, Workers workers)
    {
        private Propagator? last;
        private DifferentiableLimit? limit;
        private bool? hasZeroRates;

        public DifferentiableLimit LimitOf(JointChain chain) =>
            limit?.Chain == chain ? limit : limit = new(chain, flows, hasZeroRates ??= flows.Contains(0), workers);

        public Propagator Of(JointChain chain) => last?.Chain == chain ? last : last = new Propagator(chain, flows);
    }
}
