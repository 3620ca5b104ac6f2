using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>Some of the segments, as a term of the log-likelihood.</summary>
internal interface ISegmentSet
{
    /// <summary>Returns the term, and adds to the gradient.</summary>
    double Add(double[] parameters, double[] gradient, Workers workers);

    /// <summary>Each segment's term, whose unit is the first member of its group.</summary>
    IEnumerable<UnitTerm> BySegment(double[] parameters, Workers workers);

    /// <summary>The error for a segment that cannot happen at these parameters, if there is one.</summary>
    InputException? FindImpossible(double[] parameters, Workers workers);
}

/// <summary>
/// The exact likelihood of small groups' segments: equation (N1) of docs/snapshots.md. A missing cell is summed over by
/// carrying the distribution of the group's state from wave to wave, and so from each change of the world to the next.
/// </summary>
internal sealed class ExactSegments : ISegmentSet
{
    private const int MostChunks = 16;

    private readonly SituationIndex situations;
    private readonly Panel panel;
    private readonly IEnumerable<ChainedTransition> singles;
    private readonly ChainedTransition[] transitions;

    public ExactSegments(IRevisionSystem system, Panel panel, IEnumerable<GroupTransitions> transitionsOfGroups, Workers workers)
    {
        (situations, this.panel) = (new SituationIndex(system), panel);
        var chained = new ChainedTransitions(situations, transitionsOfGroups, workers);
        (singles, transitions) = (chained.Singles, chained.Merged);
    }

    /// <summary>The number of distinct segments, which sets the cost of an evaluation.</summary>
    public int Transitions => transitions.Length;

    /// <summary>As <see cref="Estimation.ILikelihood.Cost"/>.</summary>
    public double Cost =>
        transitions.Sum(entry => entry.Chains.Sum(chain => 2 + 0.05 * chain.States * chain.Members * situations.Alternatives));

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

    public IEnumerable<UnitTerm> BySegment(double[] parameters, Workers workers)
    {
        double[] rates = situations.Rates(parameters, workers),
            flows = situations.Flows(rates),
            slopes = new double[rates.Length];
        SituationIndex.Rater rater = situations.At(parameters);
        (var propagators, Dictionary<JointChain, int[]> rowsOfChain) = (new Propagators(flows), []);
        int[] RowsOf(JointChain chain) =>
            rowsOfChain.TryGetValue(chain, out int[]? known)
                ? known
                : rowsOfChain[chain] =
                [
                    .. (
                        from member in Enumerable.Range(0, chain.Members)
                        from state in Enumerable.Range(0, chain.States)
                        select chain.Row(member, state)
                    ).Distinct(),
                ];
        foreach (ChainedTransition single in singles)
        {
            workers.StopIfCancelled();
            double value = Travel(single, propagators, slopes);
            var score = new double[parameters.Length];
            foreach (int row in single.Chains.SelectMany(RowsOf))
            {
                Span<double> ofRow = slopes.AsSpan(row, situations.Alternatives);
                rater.AddGradient(row / situations.Alternatives, rates.AsSpan(row, situations.Alternatives), ofRow, score);
                ofRow.Clear();
            }
            yield return new UnitTerm(single.Transition.Segment.Members[0], value, Score.Take(score));
        }
    }

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        double[] flows = situations.Flows(situations.Rates(parameters, workers));
        var propagators = new Propagators(flows);
        foreach (ChainedTransition single in Array.TrueForAll(flows, double.IsFinite) ? singles : [])
        {
            workers.StopIfCancelled();
            double value = Travel(single, propagators, []);
            if (!double.IsFinite(value))
                return double.IsNaN(value) ? Panel.TooFast() : panel.Impossible(single.Transition.Segment);
        }
        return null;
    }

    private static List<int> Matching(JointChain chain, Wave wave)
    {
        // This runs for every segment of every evaluation, where the enumerators of chain.StateOf cost too much.
        int first = 0;
        for (int member = 0; member < chain.Members; member++)
            first += Math.Max(0, wave.Choices[member]) * chain.Stride(member);
        List<int> states = [first];
        for (int member = 0; member < chain.Members; member++)
        {
            if (wave.Choices[member] == Panel.Unseen)
                states = WithEveryChoice(states, chain.Stride(member), chain.Alternatives);
        }
        return states;
    }

    private static List<int> WithEveryChoice(List<int> states, int stride, int alternatives) =>
        [.. from state in states from v in Enumerable.Range(0, alternatives) select state + v * stride];

    private static double Mass(double[] distribution, List<int> states)
    {
        double sum = 0;
        foreach (int state in states)
            sum += distribution[state];
        return sum;
    }

    private static double[] Restricted(double[] vector, List<int> states, double divisor)
    {
        var kept = new double[vector.Length];
        foreach (int state in states)
            kept[state] = vector[state] / divisor;
        return kept;
    }

    private double Sum(double[] rates, double[] slopes, Workers workers)
    {
        double[] flows = situations.Flows(rates);
        return workers.Sum(transitions.Length, Math.Max(8, transitions.Length / MostChunks), slopes, (first, end, partial) =>
        {
            (double sum, var propagators) = (0, new Propagators(flows));
            for (int i = first; i < end && double.IsFinite(sum); i++)
            {
                workers.StopIfCancelled();
                sum += Travel(transitions[i], propagators, partial);
            }
            return sum;
        });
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
        List<(double[] Distribution, double Chance)> filtered = [(Start(chain, waves[0]), 1)];
        for (int interval = 0; interval < last; interval++)
        {
            if (Advance(filtered[interval].Distribution, interval) is not { } ahead)
                return double.NaN;
            List<int> states = Matching(chain, waves[interval + 1]);
            double chance = Mass(ahead, states);
            if (!(chance > 0))
                return double.NegativeInfinity;
            filtered.Add((Restricted(ahead, states, chance), chance));
            value += Math.Log(chance);
        }

        if (Advance(filtered[^1].Distribution, last) is not { } end)
            return double.NaN;
        var adjoint = new double[chain.States];
        foreach ((Wave wave, int count) in transition.Ends)
        {
            List<int> states = Matching(chain, wave);
            double chance = Mass(end, states);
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
            adjoint = Restricted(adjoint, Matching(chain, waves[interval + 1]), filtered[interval + 1].Chance);
            adjoint = propagators.Of(chained.ChainOf(interval)).Retreat(adjoint, slopes);
        }
        return value;
    }

    private double[] Start(JointChain chain, Wave wave)
    {
        var start = new double[chain.States];
        foreach (int state in Matching(chain, wave))
        {
            start[state] = 1;
            for (int member = 0; member < chain.Members; member++)
                start[state] *= wave.Choices[member] == Panel.Unseen ? panel.FirstShares[chain.ChoiceOf(member, state)] : 1;
        }
        return start;
    }

    /// <summary>Keeps the propagator of the chain last used, with its last advance.</summary>
    private sealed class Propagators(double[] flows)
    {
        private Propagator? last;

        public Propagator Of(JointChain chain) => last?.Chain == chain ? last : last = new Propagator(chain, flows);
    }
}
