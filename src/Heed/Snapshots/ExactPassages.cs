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
    private readonly List<Journey> singles = [];
    private readonly List<Journey> merged = [];

    public ExactPassages(IRevisionSystem system, Panel panel, IEnumerable<int[]> groups, Workers workers)
    {
        (book, this.panel) = (new SituationBook(system), panel);
        var chains = new HashSet<JointChain>(JointChain.Alike);
        var choices = new int[system.Community.Agents.Count];
        foreach (int[] members in groups)
        {
            var chain = new JointChain(book, members, choices, workers);
            chains.Add(chain);
            chains.TryGetValue(chain, out JointChain? shared);
            singles.AddRange(panel.Passages(members).Select(passage => new Journey(shared!, passage, [(passage.Waves[^1], 1)])));
        }

        // Passages that set out from the same state over the same gap need only one advance.
        foreach (var alike in singles.GroupBy(journey => journey.Chain).SelectMany(ofChain => ofChain.GroupBy(Departure)))
        {
            Journey first = alike.First();
            var ends = alike.Select(journey => journey.Passage.Waves[^1]).GroupBy(wave => first.Chain.StateOf(wave.Choices));
            merged.Add(first with { Ends = [.. ends.Select(same => (same.First(), same.Count()))] });
        }
    }

    public double Add(double[] parameters, double[] gradient, Workers workers)
    {
        double[] rates = book.Rates(parameters, workers),
            flows = book.Flows(rates),
            slopes = new double[rates.Length];
        double value = workers.Sum(merged.Count, Math.Max(8, merged.Count / MostChunks), slopes, (first, end, partial) =>
        {
            (double sum, Propagator? propagator) = (0, null);
            for (int i = first; i < end && double.IsFinite(sum); i++)
            {
                workers.StopIfCancelled();
                if (propagator?.Chain != merged[i].Chain)
                    propagator = new Propagator(merged[i].Chain, flows);
                sum += Travel(merged[i], propagator, partial);
            }
            return sum;
        });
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
        foreach (var ofChain in singles.GroupBy(journey => journey.Chain))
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
            foreach (Journey journey in ofChain)
            {
                workers.StopIfCancelled();
                Travel(journey, propagator, slopes);
                var score = new double[parameters.Length];
                foreach (int row in rows)
                {
                    Span<double> ofRow = slopes.AsSpan(row, book.Alternatives);
                    rater.AddGradient(row / book.Alternatives, rates.AsSpan(row, book.Alternatives), ofRow, score);
                    ofRow.Clear();
                }
                yield return (journey.Passage, score);
            }
        }
    }

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        double[] flows = book.Flows(book.Rates(parameters, workers)),
            slopes = new double[flows.Length];
        foreach (Journey journey in Array.TrueForAll(flows, double.IsFinite) ? singles : [])
        {
            workers.StopIfCancelled();
            double value = Travel(journey, new Propagator(journey.Chain, flows), slopes);
            if (!double.IsFinite(value))
                return double.IsNaN(value) ? SnapshotDoubts.TooFast() : panel.Impossible(journey.Passage);
        }
        return null;
    }

    // Gaps that differ by rounding alone are one gap. A passage with a missing cell stands by itself.
    private static (int State, double Gap, Passage? Alone) Departure(Journey journey)
    {
        if (journey.Passage.Waves is not [{ IsComplete: true } from, { IsComplete: true } to])
            return (0, 0, journey.Passage);
        double gap = to.Time - from.Time,
            unit = Math.ScaleB(1, Math.ILogB(gap) - 32);
        return (journey.Chain.StateOf(from.Choices), Math.Round(gap / unit) * unit, null);
    }

    private static List<int> Matching(JointChain chain, Wave wave)
    {
        List<int> states = [chain.StateOf(wave.Choices.Select(choice => Math.Max(0, choice)))];
        for (int member = 0; member < chain.Members; member++)
        {
            if (wave.Choices[member] == Panel.Unseen)
                states =
                [
                    .. from state in states
                    from v in Enumerable.Range(0, chain.Alternatives)
                    select state + v * chain.Stride(member),
                ];
        }
        return states;
    }

    private static double[] Restricted(double[] vector, List<int> states, double divisor)
    {
        var kept = new double[vector.Length];
        foreach (int state in states)
            kept[state] = vector[state] / divisor;
        return kept;
    }

    /// <summary>The log-probability of a journey, or NaN if a gap cannot be spanned. Adds to the slopes in the rates.</summary>
    private double Travel(Journey journey, Propagator propagator, double[] slopes)
    {
        (JointChain chain, Wave[] waves) = (journey.Chain, journey.Passage.Waves);
        double[] gaps = [.. waves.Zip(waves.Skip(1), (from, to) => to.Time - from.Time)];
        if (!Array.TrueForAll(gaps, propagator.CanSpan))
            return double.NaN;

        List<(double[] Distribution, double Chance)> filtered = [(Start(chain, waves[0]), 1)];
        for (int leg = 0; leg + 1 < gaps.Length; leg++)
        {
            double[] ahead = propagator.Advance(filtered[leg].Distribution, gaps[leg]);
            List<int> states = Matching(chain, waves[leg + 1]);
            double chance = states.Sum(state => ahead[state]);
            if (!(chance > 0))
                return double.NegativeInfinity;
            filtered.Add((Restricted(ahead, states, chance), chance));
        }

        double value = filtered.Sum(step => Math.Log(step.Chance));
        double[] end = propagator.Advance(filtered[^1].Distribution, gaps[^1]),
            adjoint = new double[chain.States];
        foreach ((Wave wave, int count) in journey.Ends)
        {
            List<int> states = Matching(chain, wave);
            double chance = states.Sum(state => end[state]);
            value += count * Math.Log(chance);
            states.ForEach(state => adjoint[state] += count / chance);
        }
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

    /// <summary>Passages that differ in their last wave only, with how often each such wave occurs.</summary>
    private sealed record Journey(JointChain Chain, Passage Passage, (Wave Wave, int Count)[] Ends);
}
