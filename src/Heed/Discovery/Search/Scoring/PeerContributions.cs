using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Search;

/// <summary>
/// What each agent would add to a follower's tallies at every moment, whoever the follower is. A signal is a vector: 1 for the
/// degree, then for each kind of tally one entry an alternative. Distinct vectors are numbered.
/// </summary>
internal sealed class PeerContributions
{
    private readonly EventLog log;
    private readonly int alternatives;
    private readonly bool usesLatest;
    private readonly List<double> spans;
    private readonly List<int> lengths;
    private readonly TupleIndex vectors;

    public PeerContributions(
        Community community,
        EventLog log,
        bool usesLatest,
        IEnumerable<double> recentSpans,
        IEnumerable<int> lastChoices
    )
    {
        lengths = [.. lastChoices.Distinct()];
        (this.log, alternatives, this.usesLatest, spans) = (
            log,
            community.Alternatives.Count,
            usesLatest,
            [.. recentSpans.Distinct()]
        );
        Width = 1 + alternatives * (1 + (usesLatest ? 1 : 0) + spans.Count + lengths.Count);
        vectors = new TupleIndex(Width);
        Tracks = [.. community.Initial.Select((initial, agent) => Follow(agent, initial, community.Timeline.Presence))];
    }

    public int Width { get; }

    public int Count => vectors.Count;

    /// <summary>Each agent's signal over time.</summary>
    public Track[] Tracks { get; }

    public ReadOnlySpan<long> this[int signal] => vectors[signal];

    public static int On(int alternative) => 1 + alternative;

    public int Latest(int alternative) => 1 + alternatives + alternative;

    public int Recent(double span, int alternative) =>
        1 + alternatives * ((usesLatest ? 2 : 1) + spans.IndexOf(span)) + alternative;

    public int Last(int length, int alternative) =>
        1 + alternatives * ((usesLatest ? 2 : 1) + spans.Count + lengths.IndexOf(length)) + alternative;

    private Track Follow(int agent, int initial, Presence presence)
    {
        var shifts = new List<(double Time, int Entry, int Change)>();
        void Remember(Revision revision, int entry, double expiry) =>
            shifts.AddRange([(revision.Time, entry, 1), (expiry, entry, -1)]);
        foreach (int index in log.Of(agent))
        {
            Revision revision = log.Events[index];
            shifts.AddRange([(revision.Time, On(revision.Previous), -1), (revision.Time, On(revision.Choice), 1)]);
            if (usesLatest)
                Remember(revision, Latest(revision.Choice), log.NextTimes[index]);
            foreach (double span in spans)
                Remember(revision, Recent(span, revision.Choice), revision.RecentUntil(span));
        }

        var vector = new long[Width];
        vector[0] = vector[On(initial)] = 1;
        foreach (int length in lengths)
        {
            Revision[] own = [.. log.Of(agent).ToArray().Select(index => log.Events[index])];
            vector[Last(length, initial)] = 1;
            shifts.AddRange(own.Select(revision => (revision.Time, Last(length, revision.Choice), 1)));
            shifts.AddRange(own.Zip(own.Skip(length - 1), (oldest, next) => (next.Time, Last(length, oldest.Previous), -1)));
        }
        // A track shows a change strictly after its time, but an entry or an exit holds at its own.
        (double enters, double exits) = (Math.BitDecrement(presence.Enters[agent]), Math.BitDecrement(presence.Exits[agent]));
        shifts.AddRange(new[] { enters, exits }.Where(time => Math.Abs(time) < double.MaxValue).Select(time => (time, 0, 0)));
        int Signal(double time) => vectors.Intern(time >= enters && time < exits ? vector : new long[Width]);
        var track = new Track.Builder(Signal(double.NegativeInfinity));
        foreach (var moment in shifts.GroupBy(shift => shift.Time).OrderBy(moment => moment.Key))
        {
            foreach ((_, int entry, int change) in moment)
                vector[entry] += change;
            track.Set(moment.Key, Signal(moment.Key));
        }
        return track.Build();
    }
}
