using Heed.Revisions;

namespace Heed.Identify;

/// <summary>A model's exact choice probabilities after every history that a log of its kind can hold.</summary>
internal sealed class ExactHistories(ExactFrequencies plain, Histories histories, IRevisionSystem system, double[] parameters)
    : IFrequencies
{
    private readonly Community community = system.Community;

    public required Observed Observed { get; init; }

    public Noise Noise => Noise.None;

    public string Description => plain.Description;

    public int MostTracked { get; } = histories.MostTracked(ExactFrequencies.MostCells);

    public int[] Inputs(int agent) => plain.Inputs(agent);

    public (double Rate, double Error) Rate(int agent, int[] peers) => plain.Rate(agent, peers);

    public Cell[] Table(int agent, int[] tracked, bool byOwn)
    {
        if (!byOwn)
            return plain.Table(agent, tracked, byOwn);
        IResponses responses = system.NewResponses();
        (IResponder responder, List<Cell> cells) = (responses.At(parameters), []);
        foreach (Cell now in plain.Table(agent, tracked, byOwn: false))
        {
            for (int number = 0; number < histories.Count(tracked.Length); number++)
            {
                if (LogOf(histories.Of(number, now.Others), [agent, .. tracked]) is not { } history)
                    continue;
                var probabilities = new double[community.Alternatives.Count];
                responder.Probabilities(responses.Find(agent, history, community.Now), probabilities);
                cells.Add(now with { Own = number, Count = probabilities });
            }
        }
        return [.. cells];
    }

    /// <summary>A log that ends in a past; null if none does. Everyone else stays on one alternative.</summary>
    private History? LogOf(Past past, int[] members)
    {
        int resting = Observed == Observed.NonDefault ? 1 : 0;
        int outsider = Enumerable.Range(0, community.Agents.Count).Except(members).FirstOrDefault(-1);
        foreach ((int member, int[] choices) in past.Choices.Index())
        {
            int[] logged = [.. past.Events.Where(one => one.Member == member).Select(one => one.Choice)];
            int[] known = logged.Length > 0 ? logged : choices;
            bool repeats = known.Zip(known.Skip(1)).Any(pair => pair.First == pair.Second);
            if (known[0] != choices[0] || known.Min() < resting || (repeats && Observed == Observed.Changes))
                return null;
        }
        if (outsider < 0 && past.Events.Any(one => one.Member < 0))
            return null;
        var history = new History([.. community.Initial.Select(_ => resting)], 0);
        foreach ((int member, int[] choices) in past.Choices.Index())
        {
            foreach (int choice in Enumerable.Reverse(choices))
                history.Log(history.Events.Count, members[member], choice);
        }
        // An outsider may be a peer who is not tracked. Her pick of the default sways nobody, and she stays where she was.
        foreach ((int member, int choice) in Enumerable.Reverse(past.Events))
            history.Log(history.Events.Count, member < 0 ? outsider : members[member], choice);
        if (outsider >= 0)
            history.Choices[outsider] = resting;
        return history;
    }
}
