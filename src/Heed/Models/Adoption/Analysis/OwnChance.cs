using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>
/// One person's chance of adopting an option by a time, when some peers have adopted it from the start and the others never
/// do. She lives through her own world: a peer counts while they are linked and both are present. Each result is its gradient,
/// if that is wanted, followed by its value.
/// </summary>
internal sealed class OwnChance
{
    private readonly RateEquation equation;
    private readonly double[] parameters;
    private readonly RateRows? rows;
    private readonly Stretch[] stretches;

    public OwnChance(RateEquation equation, AdoptionClock clock, double within, double[] parameters, bool withGradient)
    {
        (this.equation, this.parameters, rows) = (equation, parameters, withGradient ? new RateRows(equation) : null);

        // Without a change she is present throughout.
        stretches = equation.Changes.AreNone
            ? [Read(clock, within)]
            : [.. equation.Stretches(clock.Agent, 0, within).Select(span => Read(clock with { At = span.From }, span.To))];
    }

    /// <summary>The chance if no peer adopts, what one peer adds, and what all add.</summary>
    public double[][] Effects()
    {
        double[] alone = NewResult(),
            byOne = NewResult();
        AddChance(alone, 1, stretch => stretch.Alone);

        // One peer is any of those whom she ever has.
        int[] peers = stretches is [var only] ? only.Peers : [.. stretches.SelectMany(stretch => stretch.Peers).Distinct()];
        if (equation.Peers.CountsOnly && Array.TrueForAll(stretches, stretch => stretch.Peers.Length == peers.Length))
            peers = peers[..Math.Min(1, peers.Length)];
        foreach (int peer in peers)
            AddChance(byOne, 1.0 / peers.Length, stretch => WithPeer(stretch, peer));
        return [alone, peers.Length == 0 ? byOne : Dense.Step(byOne, -1, alone), Dense.Step(AtShare(1), -1, alone)];
    }

    /// <summary>Where a share is no whole number of peers, the two nearest numbers are mixed so that it is on average.</summary>
    public double[] AtShare(double share)
    {
        double Excess(Stretch stretch) => share * stretch.Peers.Length % 1;

        // One uniform number decides in every stretch whether to round up.
        double[] chance = NewResult();
        for (double from = 0, to; from < 1; from = to)
        {
            to = 1;
            foreach (Stretch stretch in stretches)
                to = Excess(stretch) > from ? Math.Min(to, Excess(stretch)) : to;
            AddChance(chance, to - from, stretch =>
                WithCount(stretch, Math.Floor(share * stretch.Peers.Length) + (from < Excess(stretch) ? 1 : 0))
            );
        }
        return chance;
    }

    /// <summary>1 - exp(-x), in a form that keeps all digits of a small x.</summary>
    public static double ChanceOfRinging(double integratedRate) => 2 / (1 + 1 / Math.Tanh(integratedRate / 2));

    private double[] NewResult() => new double[1 + (rows is null ? 0 : parameters.Length)];

    private Rate RateOf(AdoptionClock clock, ReadOnlySpan<double> tally)
    {
        int row = rows?.Add(clock, tally) ?? -1;
        return new Rate(
            Math.Min(1e300, Math.Exp(rows?.IndexOf(row, parameters) ?? equation.Index(clock, tally, parameters))),
            row
        );
    }

    private Rate WithPeer(Stretch stretch, int peer)
    {
        if (Array.BinarySearch(stretch.Peers, peer) < 0)
            return stretch.Alone;
        Span<double> tally = stackalloc double[stretch.Empty.Length];
        stretch.Empty.CopyTo(tally);
        equation.Peers.Count(stretch.Clock, tally, peer);
        return RateOf(stretch.Clock, tally);
    }

    private Rate WithCount(Stretch stretch, double count) =>
        count == 0 ? stretch.Alone : RateOf(stretch.Clock, equation.Peers.Scaled(stretch.All, count, stretch.Peers.Length));

    private Stretch Read(AdoptionClock clock, double end)
    {
        int[] peers = equation.Peers.PeersAt(clock);
        double[] empty = equation.Peers.Empty(clock),
            all = [.. empty];
        foreach (int peer in peers)
            equation.Peers.Count(clock, all, peer);
        var rivals = new Rate[equation.Options.Count - 1];
        for (int rival = 0; rival < rivals.Length; rival++)
            rivals[rival] = RateOf(clock with { Option = rival < clock.Option ? rival : rival + 1 }, empty);
        return new Stretch(clock, end - clock.At, peers, empty, all, RateOf(clock, empty), rivals);
    }

    private void AddChance(double[] result, double weight, Func<Stretch, Rate> rateIn)
    {
        // For each stretch: her rate, the sum of all her rates, and the weighted chance that she is still waiting as it begins.
        var path = new (Rate Own, double Total, double Waiting)[stretches.Length];
        for (int at = 0; at < path.Length; at++)
        {
            Rate own = rateIn(stretches[at]);
            path[at] = (own, own.Value + stretches[at].Rivals.Sum(rival => rival.Value), weight);
            weight *= Math.Exp(-path[at].Total * stretches[at].Length);
        }
        double later = 0;
        for (int at = path.Length - 1; at >= 0; at--)
        {
            ((Rate own, double total, double waiting), double length) = (path[at], stretches[at].Length);
            double part = own.Value == total ? 1 : own.Value / total,
                here = waiting * part * ChanceOfRinging(total * length);
            if (rows is not null && total > 0)
            {
                // The slope in the total rate, which also makes her less likely to reach the later stretches.
                double slope = length * (waiting * part * Math.Exp(-total * length) - later) - here / total;
                rows.AddTo(result, own.Row, here + own.Value * slope);
                foreach (Rate rival in stretches[at].Rivals)
                    rows.AddTo(result, rival.Row, rival.Value * slope);
            }
            later += here;
        }
        result[^1] += later;
    }

    private readonly record struct Rate(double Value, int Row);

    /// <summary>
    /// A time of constant world: the tallies of no and of all peers, her rate with none, and the other options'.
    /// </summary>
    private sealed record Stretch(
        AdoptionClock Clock,
        double Length,
        int[] Peers,
        double[] Empty,
        double[] All,
        Rate Alone,
        Rate[] Rivals
    );
}
