using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>Some of the passages, as a term of the log-likelihood.</summary>
internal interface IPassageSet
{
    /// <summary>Returns the term, and adds to the gradient.</summary>
    double Add(double[] parameters, double[] gradient, Workers workers);

    /// <summary>Each passage with its gradient.</summary>
    IEnumerable<(Passage Passage, double[] Score)> Scores(double[] parameters, Workers workers);

    /// <summary>The error for a passage that cannot happen at these parameters, if there is one.</summary>
    InputException? FindImpossible(double[] parameters, Workers workers);
}

/// <summary>
/// The exact likelihood of small groups' passages: equation (N1) of docs/snapshots.md. A missing cell is summed over by
/// carrying the distribution of the group's state from wave to wave.
/// </summary>
internal sealed class ExactPassages : IPassageSet
{
    private const int MostChunks = 16;

    private readonly SituationBook book;
    private readonly Panel panel;
    private readonly IGrouping<JointChain, Itinerary>[] groups;
    private readonly (JointChain Chain, Trip Trip)[] trips;

    public ExactPassages(IRevisionSystem system, Panel panel, IEnumerable<Itinerary> itineraries, Workers workers)
    {
        (book, this.panel) = (new SituationBook(system), panel);
        var choices = new int[system.Community.Agents.Count];
        groups = [.. itineraries.GroupBy(group => new JointChain(book, group.Members, choices, workers), JointChain.Alike)];
        trips =
        [
            .. from alike in groups from trip in alike.First().Merge(alike.SelectMany(one => one.Trips)) select (alike.Key, trip),
        ];
    }

    /// <summary>The number of distinct passages, which sets the cost of an evaluation.</summary>
    public int Trips => trips.Length;

    /// <summary>As <see cref="Estimation.ILikelihood.Cost"/>.</summary>
    public double Cost => trips.Sum(entry => 2 + 0.05 * entry.Chain.States * entry.Chain.Members * book.Alternatives);

    /// <summary>The term alone, at less than half the cost.</summary>
    public double Value(double[] parameters, Workers workers) => Sum(book.Rates(parameters, workers), [], workers);

    public double Add(double[] parameters, double[] gradient, Workers workers)
    {
        double[] rates = book.Rates(parameters, workers),
            slopes = new double[rates.Length];
        double value = Sum(rates, slopes, workers);
        if (double.IsFinite(value))
            Dense.AddScaled(gradient, 1, book.Gradient(parameters, rates, slopes, workers));
        return value;
    }

    public IEnumerable<(Passage Passage, double[] Score)> Scores(double[] parameters, Workers workers)
    {
        double[] rates = book.Rates(parameters, workers),
            flows = book.Flows(rates),
            slopes = new double[rates.Length];
        SituationBook.Rater rater = book.At(parameters);
        foreach (IGrouping<JointChain, Itinerary> ofChain in groups)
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
            foreach (Trip trip in ofChain.SelectMany(group => group.Singles))
            {
                workers.StopIfCancelled();
                Travel(trip, propagator, slopes);
                var score = new double[parameters.Length];
                foreach (int row in rows)
                {
                    Span<double> ofRow = slopes.AsSpan(row, book.Alternatives);
                    rater.AddGradient(row / book.Alternatives, rates.AsSpan(row, book.Alternatives), ofRow, score);
                    ofRow.Clear();
                }
                yield return (trip.Passage, score);
            }
        }
    }

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        double[] flows = book.Flows(book.Rates(parameters, workers));
        var singles = from alike in groups from itinerary in alike from trip in itinerary.Singles select (alike.Key, trip);
        foreach ((JointChain chain, Trip trip) in Array.TrueForAll(flows, double.IsFinite) ? singles : [])
        {
            workers.StopIfCancelled();
            double value = Travel(trip, new Propagator(chain, flows), []);
            if (!double.IsFinite(value))
                return double.IsNaN(value) ? SnapshotDoubts.TooFast() : panel.Impossible(trip.Passage);
        }
        return null;
    }

    private static List<int> Matching(JointChain chain, Wave wave)
    {
        // This runs for every passage of every evaluation, where the enumerators of chain.StateOf cost too much.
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
        double[] flows = book.Flows(rates);
        return workers.Sum(trips.Length, Math.Max(8, trips.Length / MostChunks), slopes, (first, end, partial) =>
        {
            (double sum, Propagator? propagator) = (0, null);
            for (int i = first; i < end && double.IsFinite(sum); i++)
            {
                workers.StopIfCancelled();
                if (propagator?.Chain != trips[i].Chain)
                    propagator = new Propagator(trips[i].Chain, flows);
                sum += Travel(trips[i].Trip, propagator, partial);
            }
            return sum;
        });
    }

    /// <summary>
    /// The log-probability of a trip, or NaN if a gap cannot be spanned. Adds to the slopes in the rates, unless they are empty.
    /// </summary>
    private double Travel(Trip trip, Propagator propagator, double[] slopes)
    {
        (JointChain chain, Wave[] waves) = (propagator.Chain, trip.Passage.Waves);
        var gaps = new double[waves.Length - 1];
        for (int leg = 0; leg < gaps.Length; leg++)
        {
            gaps[leg] = waves[leg + 1].Time - waves[leg].Time;
            if (!propagator.CanSpan(gaps[leg]))
                return double.NaN;
        }

        double value = 0;
        List<(double[] Distribution, double Chance)> filtered = [(Start(chain, waves[0]), 1)];
        for (int leg = 0; leg + 1 < gaps.Length; leg++)
        {
            double[] ahead = propagator.Advance(filtered[leg].Distribution, gaps[leg]);
            List<int> states = Matching(chain, waves[leg + 1]);
            double chance = Mass(ahead, states);
            if (!(chance > 0))
                return double.NegativeInfinity;
            filtered.Add((Restricted(ahead, states, chance), chance));
            value += Math.Log(chance);
        }

        double[] end = propagator.Advance(filtered[^1].Distribution, gaps[^1]),
            adjoint = new double[chain.States];
        foreach ((Wave wave, int count) in trip.Ends)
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
        for (int leg = gaps.Length - 2; leg >= 0; leg--)
        {
            propagator.Advance(filtered[leg].Distribution, gaps[leg]);
            adjoint = propagator.Retreat(Restricted(adjoint, Matching(chain, waves[leg + 1]), filtered[leg + 1].Chance), slopes);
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
