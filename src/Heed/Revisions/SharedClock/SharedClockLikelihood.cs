using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// The likelihood of a log when all agents revise at once: equation (P3) of docs/peers.md. Time is cut into cells in which
/// nothing
/// changes. The agents meet only in each cell's S, the log of the chance that a ring goes unlogged.
/// </summary>
internal sealed class SharedClockLikelihood : ILikelihood
{
    private const int Chunk = 256;

    // A pick that cannot be made must not turn the running sum of logs into NaN.
    private const double SmallestLog = -700;

    private readonly IRevisionSystem system;
    private readonly EventLog log;
    private readonly RingRecord record;
    private readonly int parameterCount;
    private readonly double[] counts;
    private readonly double[] bounds;
    private readonly int[] clockOfCell;
    private readonly (int Agent, int FirstCell, int EndCell, int Pick)[] waits;

    public SharedClockLikelihood(IRevisionSystem system, EventLog log, int parameterCount, Workers workers)
    {
        (this.system, this.log, this.parameterCount, record) = (
            system,
            log,
            parameterCount,
            new RingRecord(system, log, workers)
        );
        counts = new double[record.Picks.Count];
        foreach (int pick in record.Rings.SelectMany(ring => ring.Picks).Where(pick => pick >= 0))
            counts[pick]++;
        bounds =
        [
            .. system
                .Clock.Stretches(0, log.Window)
                .Select(stretch => stretch.From)
                .Append(log.Window.End)
                .Union(record.Rings.Select(ring => ring.Time))
                .Union(record.Waits.SelectMany(wait => (double[])[wait.From, wait.To]))
                .Order(),
        ];
        clockOfCell = [.. bounds.SkipLast(1).Select(from => system.Clock.RowAt(0, from))];
        waits = [.. record.Waits.Select(wait => (wait.Agent, CellAt(wait.From), CellAt(wait.To), wait.Pick))];
        Observations = log.Within(log.Window).Count();
    }

    public long Observations { get; }

    public bool IsConcave => false;

    public double Cost => 0.3 * counts.Length * Alternatives + 0.01 * waits.Length;

    private int Alternatives => system.Community.Alternatives.Count;

    /// <summary>Whether a clock leaves the likelihood of a log a product over agents, as their own clocks do.</summary>
    public static bool Factorizes(IRevisionSystem system, Observed observed) =>
        !system.Community.SharesClock
        || (observed == Observed.Revisions && system.Clock is { FixedRate: not null, Effects.AreAny: false });

    /// <summary>For robust errors, which take a whole ring as one observation where revisions go unlogged.</summary>
    public static void RefuseFewRings(EventLog log, int enough)
    {
        if (log.Observed != Observed.Revisions && log.Rings.Length < enough)
            throw InputException.AtKey(
                "estimation.errors",
                "Robust errors need many independent observations, but the shared clock has "
                    + $"{Words.Count(log.Rings.Length, "ring")}.",
                "Remove this key, or use errors = \"bootstrap\"."
            );
    }

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        Point point = At(parameters, workers);
        double[] weights = [.. counts];
        foreach ((_, int first, int end, int pick) in waits)
            weights[pick] += point.UnseenRings[end] - point.UnseenRings[first];
        double value = workers.Sum(weights.Length, Chunk, gradient, (first, end, partial) =>
        {
            (IResponder responder, double sum) = (record.Responses.At(parameters), 0);
            for (int pick = first; pick < end; pick++)
            {
                AddSlope(responder, point, pick, weights[pick], partial);
                sum += counts[pick] > 0 ? counts[pick] * Math.Log(point.Chances[pick]) : 0;
            }
            return sum;
        });
        return value + AddClock(point, record.Rings.Select(ring => ring.Time), 0, clockOfCell.Length, gradient);
    }

    /// <summary>Each cell with the number of logged rings that the model expects in it, given all that came before.</summary>
    public IEnumerable<(double From, double To, double Rings)> Expected(double[] parameters, Workers workers) =>
        At(parameters, workers).SeenRings.Select((rings, cell) => (bounds[cell], bounds[cell + 1], rings));

    public CrossProducts DesignMoments()
    {
        var usage = new double[record.Picks.Max(pick => pick.Response) + 1];
        foreach ((int pick, double count) in counts.Index())
            usage[record.Picks[pick].Response] += count;
        foreach ((_, double from, double to, int pick) in record.Waits)
            usage[record.Picks[pick].Response] += (to - from) / log.Window.Length;
        var moments = new CrossProducts(parameterCount);
        record.Responses.AddMoments(moments, usage);
        AddClockMoments(moments);
        return moments;
    }

    // There may be fewer rings than parameters, so the scores of whole rings would not do.
    public CrossProducts Sensitivity(double[] parameters, Workers workers)
    {
        (Point point, IResponder responder) = (At(parameters, workers), record.Responses.At(parameters));
        (var products, var slopes) = (new CrossProducts(parameterCount), new double[parameterCount]);
        for (int pick = 0; pick < counts.Length; pick++)
        {
            AddSlope(responder, point, pick, 1, slopes);
            products.Add(slopes, counts[pick]);
            Array.Clear(slopes);
        }
        AddClockMoments(products);
        return products;
    }

    public int[] ClusterOfUnit(string cluster) =>
        Factorizes(system, log.Observed)
            ? system.Community.Agents.ClusterOfAgent(cluster)
            : throw InputException.AtKey(
                "estimation.cluster",
                "A shared clock ties all clusters together, unless every revision is logged and the rate is fixed.",
                log.Observed == Observed.Revisions
                    ? "Give a [clock] rate: attention and utility get the same estimates at any rate."
                    : "Use errors = \"robust\", or a bootstrap without clusters."
            );

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers)
    {
        (Point point, IResponder responder) = (At(parameters, workers), record.Responses.At(parameters));
        (int agents, var gradient, var ofClock) = (
            system.Community.Agents.Count,
            new double[parameterCount],
            new double[parameterCount]
        );
        double clock = AddClock(point, record.Rings.Select(ring => ring.Time), 0, clockOfCell.Length, ofClock);
        var waitsOf = waits.ToLookup(wait => wait.Agent);
        for (int agent = 0; agent < agents; agent++)
        {
            double value = clock / agents;
            Dense.AddScaled(gradient, 1.0 / agents, ofClock);
            foreach (int pick in record.Rings.Select(ring => ring.Picks[agent]).Where(pick => pick >= 0))
            {
                AddSlope(responder, point, pick, 1, gradient);
                value += Math.Log(point.Chances[pick]);
            }
            foreach ((_, int first, int end, int pick) in waitsOf[agent])
                AddSlope(responder, point, pick, point.UnseenRings[end] - point.UnseenRings[first], gradient);
            yield return new UnitTerm(agent, value, Score.Take(gradient));
        }
    }

    /// <summary>
    /// An observation is a ring with the wait before it, or the last wait. Where every revision is logged, each choice is one
    /// too.
    /// </summary>
    public IEnumerable<Score> ByObservation(double[] parameters, Workers workers)
    {
        (Point point, IResponder responder) = (At(parameters, workers), record.Responses.At(parameters));
        var gradient = new double[parameterCount];
        // The waits come in order of the gap between rings in which they begin.
        (List<(int Agent, int FirstCell, int EndCell, int Pick)> open, int next, int first) = ([], 0, 0);
        for (int ring = 0; ring <= record.Rings.Count; ring++)
        {
            bool isLast = ring == record.Rings.Count;
            int end = isLast ? clockOfCell.Length : CellAt(record.Rings[ring].Time);
            AddClock(point, isLast ? [] : [record.Rings[ring].Time], first, end, gradient);
            for (; next < waits.Length && waits[next].FirstCell < end; next++)
                open.Add(waits[next]);
            foreach ((_, int from, int to, int pick) in open)
            {
                double unseen = point.UnseenRings[Math.Min(to, end)] - point.UnseenRings[Math.Max(from, first)];
                AddSlope(responder, point, pick, unseen, gradient);
            }
            open.RemoveAll(wait => wait.EndCell <= end);
            foreach (int pick in isLast ? [] : record.Rings[ring].Picks.Where(pick => pick >= 0))
            {
                if (log.Observed == Observed.Revisions)
                    yield return Score.Take(gradient);
                AddSlope(responder, point, pick, 1, gradient);
            }
            yield return Score.Take(gradient);
            first = end;
        }
    }

    public InputException? FindImpossible(double[] parameters, Workers workers)
    {
        (double[] chances, Community community) = (At(parameters, workers).Chances, system.Community);
        foreach ((double time, int[] picks) in record.Rings)
        {
            if (Array.FindIndex(picks, pick => pick >= 0 && chances[pick] == 0) is var agent and >= 0)
                return log.Origin.Error(
                    log.Events.Where(one => one.Time == time).MinBy(one => one.Agent != agent).Row,
                    $"Under the model, {community.NameOf(agent)} cannot pick "
                        + $"{Words.Quote(community.Alternatives[record.Picks[picks[agent]].Choice])} at the ring at this time.",
                    "Check her row, or her lack of one, against her menu, her attention and the size of the parameters."
                );
        }
        return null;
    }

    private int CellAt(double time) => Array.BinarySearch(bounds, time);

    private Point At(double[] parameters, Workers workers)
    {
        var chances = new double[counts.Length];
        workers.ForChunks(chances.Length, Chunk, (first, end) =>
        {
            (IResponder responder, var all) = (record.Responses.At(parameters), new double[Alternatives]);
            for (int pick = first; pick < end; pick++)
            {
                responder.Probabilities(record.Picks[pick].Response, all);
                chances[pick] = all[record.Picks[pick].Choice];
            }
        });
        double[] logs = Array.ConvertAll(chances, chance => Math.Max(SmallestLog, Math.Log(chance)));
        var steps = new double[bounds.Length];
        foreach ((_, int first, int end, int pick) in waits)
        {
            steps[first] += logs[pick];
            steps[end] -= logs[pick];
        }
        (var seen, var unseen) = (new double[clockOfCell.Length], new double[bounds.Length]);
        double logQuiet = log.Observed == Observed.Revisions ? double.NegativeInfinity : 0;
        for (int cell = 0; cell < seen.Length; cell++)
        {
            double rings = Math.Exp(system.Clock.LogRate(clockOfCell[cell], parameters)) * (bounds[cell + 1] - bounds[cell]);
            logQuiet += steps[cell];
            // The second form keeps the digits of 1 - exp(S) where nearly every ring goes unlogged.
            seen[cell] = rings * (logQuiet < -1 ? 1 - Math.Exp(logQuiet) : -2 * Math.Exp(logQuiet / 2) * Math.Sinh(logQuiet / 2));
            unseen[cell + 1] = unseen[cell] + rings * Math.Exp(logQuiet);
        }
        return new Point(parameters, chances, seen, unseen);
    }

    /// <summary>Adds a multiple of the gradient of the log of a pick's chance.</summary>
    private void AddSlope(IResponder responder, Point point, int pick, double weight, double[] gradient)
    {
        if (weight == 0 || point.Chances[pick] == 0)
            return;
        Span<double> weights = stackalloc double[Alternatives];
        weights[record.Picks[pick].Choice] = weight / point.Chances[pick];
        responder.AddGradient(record.Picks[pick].Response, weights, gradient);
    }

    /// <summary>
    /// The log rates at some rings, less the logged rings expected in some cells; with the slopes in the clock.
    /// </summary>
    private double AddClock(Point point, IEnumerable<double> rings, int firstCell, int endCell, double[] gradient)
    {
        (Clock clock, double value) = (system.Clock, 0);
        foreach (int row in rings.Select(time => clock.RowAt(0, time)))
        {
            value += clock.LogRate(row, point.Parameters);
            clock.Rows.AddTo(gradient, row, 1);
        }
        for (int cell = firstCell; cell < endCell; cell++)
        {
            value -= point.SeenRings[cell];
            clock.Rows.AddTo(gradient, clockOfCell[cell], -point.SeenRings[cell]);
        }
        return value;
    }

    private void AddClockMoments(CrossProducts moments)
    {
        var usage = new double[system.Clock.Rows.Count];
        foreach (int row in clockOfCell.Concat(record.Rings.Select(ring => system.Clock.RowAt(0, ring.Time))))
            usage[row]++;
        system.Clock.Rows.AddMoments(moments, usage);
    }

    /// <summary>What the terms need at one point.</summary>
    /// <param name="Parameters">The point.</param>
    /// <param name="Chances">Each pick's chance.</param>
    /// <param name="SeenRings">The expected number of logged rings in each cell.</param>
    /// <param name="UnseenRings">That of the unlogged ones, summed up to each cell. It is the derivative in a cell's S.</param>
    private sealed record Point(double[] Parameters, double[] Chances, double[] SeenRings, double[] UnseenRings);
}
