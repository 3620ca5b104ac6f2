using Heed.Revisions;

namespace Heed.Identify;

/// <summary>Choice probabilities as frequencies in an event log.</summary>
internal sealed class LogFrequencies(Community community, EventLog log, double? fixedRate) : IFrequencies
{
    private readonly int alternatives = community.Alternatives.Count;
    private readonly Track[] choices = [.. community.Initial.Select((initial, agent) => Track.OfChoices(log, agent, initial))];
    private readonly Experience[] own = [.. community.Initial.Select((initial, agent) => Experience.Of(log, agent, initial))];

    public Noise Noise => log.Observed == Observed.Revisions ? Noise.Multinomial : Noise.Poisson;

    public string Description => $"frequencies in {Words.Count(own.Sum(experience => experience.Times.Length), "event")}";

    // A configuration is one whole number, with a digit for each tracked agent and one for the agent herself.
    public int MostTracked => (int)(Math.Log(int.MaxValue) / Math.Log(alternatives)) - 1;

    public Cell[] Table(int agent, int[] tracked, bool byOwn)
    {
        Experience experience = tracked.Aggregate(own[agent], (sofar, other) =>
            sofar.With(choices[other], (state, choice) => state * alternatives + choice)
        );
        int ownDigit = (int)Math.Pow(alternatives, tracked.Length);
        var cells = new Dictionary<int, Cell>();
        Cell CellOf(int state)
        {
            state = byOwn ? state : state % ownDigit;
            if (cells.TryGetValue(state, out Cell? known))
                return known;
            var others = new int[tracked.Length];
            for (int k = tracked.Length - 1, rest = state; k >= 0; k--)
                (rest, others[k]) = Math.DivRem(rest, alternatives);
            return cells[state] = new Cell(state / ownDigit, others, new double[alternatives], new double[alternatives]);
        }
        void AddChances(int state, double chances, int unseen)
        {
            double[] total = CellOf(state).Chances;
            for (int choice = 0; choice < alternatives; choice++)
                total[choice] += choice == unseen ? 0 : chances;
        }

        for (int e = 0; e < experience.States.Length; e++)
            CellOf(experience.States[e]).Count[experience.Choices[e]]++;
        if (experience.Waiting is null)
        {
            foreach (Cell cell in cells.Values)
                Array.Fill(cell.Chances, cell.Count.Sum());
        }
        else
        {
            foreach ((int state, _, _, double length) in experience.Waits)
                AddChances(state, length * (fixedRate ?? 1), log.Observed == Observed.Changes ? state / ownDigit : 0);
        }
        return [.. cells.OrderBy(entry => entry.Key).Select(entry => entry.Value)];
    }

    public (double Rate, double Error) Rate(int agent, int[] peers)
    {
        if (log.Observed == Observed.Revisions)
            return (own[agent].Times.Length / log.Window.Length, Math.Sqrt(own[agent].Times.Length) / log.Window.Length);
        if (fixedRate is { } rate)
            return (rate, double.NaN);

        // If her own choice does not matter, the rates of changing to each alternative add up to her clock's in every cell.
        Cell[] complete = [.. Table(agent, peers, byOwn: false).Where(cell => cell.Chances.All(time => time > 0))];
        double Weight(Cell cell) => 1 / cell.Chances.Sum(time => 1 / time);
        double Weighted(Func<Cell, double, double, double> term) =>
            complete.Sum(cell => cell.Count.Zip(cell.Chances, (count, time) => term(cell, count, time)).Sum());
        double total = complete.Sum(Weight);
        return (
            Weighted((cell, count, time) => Weight(cell) * count / time) / total,
            Math.Sqrt(Weighted((cell, count, time) => Math.Pow(Weight(cell) / time, 2) * count)) / total
        );
    }

    public double Scale(int agent, int[] peers) =>
        log.Observed == Observed.Changes && fixedRate is null ? Rate(agent, peers).Rate : 1;
}
