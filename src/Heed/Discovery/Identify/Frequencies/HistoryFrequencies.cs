using Heed.Data;
using Heed.Revisions;

namespace Heed.Identify;

/// <summary>Frequencies in a log, for each history as well as for each own choice.</summary>
internal sealed class HistoryFrequencies(
    LogFrequencies pooled,
    Histories histories,
    Community community,
    EventLog log,
    double rate
) : IFrequencies
{
    public Noise Noise => pooled.Noise;

    public string Description => pooled.Description;

    public int MostTracked { get; } = histories.MostTracked(int.MaxValue);

    public (double Rate, double Error) Rate(int agent, int[] peers) => pooled.Rate(agent, peers);

    public Cell[] Table(int agent, int[] tracked, bool byOwn)
    {
        if (!byOwn)
            return pooled.Table(agent, tracked, byOwn);
        int[] members = [agent, .. tracked];
        Revision[] events = histories.SeesWholeLog
            ? log.Events
            : [.. members.SelectMany(member => log.Of(member).ToArray()).Order().Select(position => log.Events[position])];
        int[] initial = Array.ConvertAll(members, member => community.Initial[member]);
        var counter = new CellCounter(community.Alternatives.Count, tracked.Length, byOwn);
        var walk = new Walk(histories, histories.Of(initial[0], initial[1..]), members, events, counter)
        {
            Log = log,
            Rate = rate,
        };
        SpellBuilder.Walk(Array.ConvertAll(events, one => one.Time), log.Window.Start, log.Window.End, walk);
        return counter.Cells;
    }

    private sealed class Walk(Histories histories, Past past, int[] members, Revision[] events, CellCounter counter)
        : ISpellReader
    {
        private readonly int[] tracked = [.. Enumerable.Range(0, members.Length - 1)];
        private readonly int[] others = new int[members.Length - 1];

        public required EventLog Log { get; init; }

        public required double Rate { get; init; }

        public void Wait(double from, double to)
        {
            if (Log.Observed != Observed.Revisions)
                counter.AddChances(Configuration(), (to - from) * Rate, Log.Silent(past.Choices[0][0]));
        }

        public void Meet(int change, bool isInWindow)
        {
            if (events[change].Agent != members[0])
                return;
            if (isInWindow)
                counter.AddChoices(Configuration(), events[change].Choice, 1);
            if (isInWindow && Log.Observed == Observed.Revisions)
                counter.AddChances(Configuration(), 1);
            past.Add(0, events[change].Choice);
        }

        public void Notice(int change)
        {
            if (events[change].Agent != members[0])
                past.Add(Array.IndexOf(members, events[change].Agent), events[change].Choice);
        }

        private int Configuration()
        {
            for (int k = 0; k < others.Length; k++)
                others[k] = past.Choices[k + 1][0];
            return counter.Configuration(histories.NumberOf(past), tracked, others);
        }
    }
}
