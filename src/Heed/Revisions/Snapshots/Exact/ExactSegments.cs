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
/// carrying the distribution of the group's state from wave to wave.
/// </summary>
internal sealed class ExactSegments : ISegmentSet
{
    private const int MostChunks = 16;

    private readonly SituationIndex situations;
    private readonly Panel panel;
    private readonly IGrouping<JointChain, GroupTransitions>[] groups;
    private readonly (JointChain Chain, SharedTransition Transition)[] transitions;

    public ExactSegments(IRevisionSystem system, Panel panel, IEnumerable<GroupTransitions> transitionsOfGroups, Workers workers)
    {
        (situations, this.panel) = (new SituationIndex(system), panel);
        var choices = new int[system.Community.Agents.Count];
        groups =
        [
            .. transitionsOfGroups.GroupBy(
                group => new JointChain(situations, group.Members, choices, workers),
                JointChain.Alike
            ),
        ];
        transitions =
        [
            .. from alike in groups
            from transition in alike.First().Merge(alike.SelectMany(one => one.Transitions))
            select (alike.Key, transition),
        ];
    }

    /// <summary>The number of distinct segments, which sets the cost of an evaluation.</summary>
    public int Transitions => transitions.Length;

    /// <summary>As <see cref="Estimation.ILikelihood.Cost"/>.</summary>
    public double Cost => transitions.Sum(entry => 2 + 0.05 * entry.Chain.States * entry.Chain.Members * situations.Alternatives);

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
        foreach (IGrouping<JointChain, GroupTransitions> ofChain in groups)
        {
            JointChain chain = ofChain.Key;
            var propagator = new Propagator(chain, flows);
            int[] rows =
            [
                .. (
                    from member in Enumerable.Range(0, chain.Members)
                    from state in Enumerable.Range(0, chain.States)
                    select chain.Row(member, state)
                ).Distinct(),
            ];
            foreach (SharedTransition transition in ofChain.SelectMany(group => group.Singles))
            {
                workers.StopIfCancelled();
                double value = Travel(transition, propagator, slopes);
                var score = new double[parameters.Length];
                foreach (int row in rows)
                {
                    Span<double> ofRow = slopes.AsSpan(row, situations.Alternatives);
                    rater.AddGradient(row / situations.Alternatives, rates.AsSpan(row, situations.Alternatives), ofRow, score);
                    ofRow.Clear();
                }
                yield return new UnitTerm(transition.Segment.Members[0], value, Score.Take(score));
            }
        }
    }

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        double[] flows = situations.Flows(situations.Rates(parameters, workers));
        var singles =
            from alike in groups
            from transitions in alike
            from transition in transitions.Singles
            select (alike.Key, transition);
        foreach ((JointChain chain, SharedTransition transition) in Array.TrueForAll(flows, double.IsFinite) ? singles : [])
        {
            workers.StopIfCancelled();
            double value = Travel(transition, new Propagator(chain, flows), []);
            if (!double.IsFinite(value))
                return double.IsNaN(value) ? Panel.TooFast() : panel.Impossible(transition.Segment);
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
            (double sum, Propagator? propagator) = (0, null);
            for (int i = first; i < end && double.IsFinite(sum); i++)
            {
                workers.StopIfCancelled();
                if (propagator?.Chain != transitions[i].Chain)
                    propagator = new Propagator(transitions[i].Chain, flows);
                sum += Travel(transitions[i].Transition, propagator, partial);
            }
            return sum;
        });
    }

    /// <summary>
    /// The log-probability of a transition, or NaN if a gap cannot be spanned. Adds to the slopes in the rates, unless they are
    /// empty.
    /// </summary>
    private double Travel(SharedTransition transition, Propagator propagator, double[] slopes)
    {
        (JointChain chain, Wave[] waves) = (propagator.Chain, transition.Segment.Waves);
        var gaps = new double[waves.Length - 1];
        for (int interval = 0; interval < gaps.Length; interval++)
        {
            gaps[interval] = waves[interval + 1].Time - waves[interval].Time;
            if (!propagator.CanSpan(gaps[interval]))
                return double.NaN;
        }

        double value = 0;
        List<(double[] Distribution, double Chance)> filtered = [(Start(chain, waves[0]), 1)];
        for (int interval = 0; interval + 1 < gaps.Length; interval++)
        {
            double[] ahead = propagator.Advance(filtered[interval].Distribution, gaps[interval]);
            List<int> states = Matching(chain, waves[interval + 1]);
            double chance = Mass(ahead, states);
            if (!(chance > 0))
                return double.NegativeInfinity;
            filtered.Add((Restricted(ahead, states, chance), chance));
            value += Math.Log(chance);
        }

        double[] end = propagator.Advance(filtered[^1].Distribution, gaps[^1]),
            adjoint = new double[chain.States];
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
        adjoint = propagator.Retreat(adjoint, slopes);
        for (int interval = gaps.Length - 2; interval >= 0; interval--)
        {
            propagator.Advance(filtered[interval].Distribution, gaps[interval]);
            adjoint = propagator.Retreat(
                Restricted(adjoint, Matching(chain, waves[interval + 1]), filtered[interval + 1].Chance),
                slopes
            );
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
}
