namespace Heed.Adoption;

/// <summary>
/// One person's chance of adopting an option by a time, when some peers have adopted it from the start and the others never
/// do. She lives through her own world: a peer counts while they are linked and both are present.
/// </summary>
internal sealed class OwnChance
{
    private readonly RateEquation equation;
    private readonly double[] parameters;
    private readonly Stretch[] stretches;

    public OwnChance(RateEquation equation, AdoptionClock clock, double within, double[] parameters)
    {
        (this.equation, this.parameters) = (equation, parameters);
        stretches = [.. equation.Stretches(clock.Agent, 0, within).Select(span => Read(clock with { At = span.From }, span.To))];
        Alone = Chance(stretch => stretch.RateAlone);
    }

    /// <summary>The chance if no peer adopts.</summary>
    public double Alone { get; }

    /// <summary>What one peer adds, on average over all who are her peers at some time.</summary>
    public double ByOnePeer()
    {
        int[] peers = stretches is [var only] ? only.Peers : [.. stretches.SelectMany(stretch => stretch.Peers).Distinct()];
        if (equation.Peers.CountsOnly && Array.TrueForAll(stretches, stretch => stretch.Peers.Length == peers.Length))
            peers = peers[..Math.Min(1, peers.Length)];
        double RateWith(Stretch stretch, int peer)
        {
            Span<double> tally = stackalloc double[stretch.Empty.Length];
            stretch.Empty.CopyTo(tally);
            equation.Peers.Count(stretch.Clock, tally, peer);
            return Rate(stretch.Clock, tally);
        }
        double change = 0;
        foreach (int peer in peers)
            change += Chance(stretch => Array.BinarySearch(stretch.Peers, peer) < 0 ? stretch.RateAlone : RateWith(stretch, peer)) - Alone;
        return peers.Length == 0 ? 0 : change / peers.Length;
    }

    /// <summary>Where a share is no whole number of peers, the two nearest numbers are mixed so that it is on average.</summary>
    public double AtShare(double share)
    {
        double Excess(Stretch stretch) => share * stretch.Peers.Length % 1;
        double RateWith(Stretch stretch, double count) =>
            count == 0 ? stretch.RateAlone : Rate(stretch.Clock, equation.Peers.Scaled(stretch.All, count, stretch.Peers.Length));

        // One uniform number decides in every stretch whether to round up.
        double chance = 0;
        for (double from = 0, to; from < 1; from = to)
        {
            to = 1;
            foreach (Stretch stretch in stretches)
                to = Excess(stretch) > from ? Math.Min(to, Excess(stretch)) : to;
            chance +=
                (to - from)
                * Chance(stretch => RateWith(stretch, Math.Floor(share * stretch.Peers.Length) + (from < Excess(stretch) ? 1 : 0)));
        }
        return chance;
    }

    private double Rate(AdoptionClock clock, ReadOnlySpan<double> tally) => Math.Exp(equation.Index(clock, tally, parameters));

    private Stretch Read(AdoptionClock clock, double end)
    {
        int[] peers = equation.Peers.PeersAt(clock);
        double[] empty = equation.Peers.Empty(clock),
            all = [.. empty];
        foreach (int peer in peers)
            equation.Peers.Count(clock, all, peer);
        double rivals = 0;
        for (int option = 0; option < equation.Options.Count; option++)
            rivals += option == clock.Option ? 0 : Rate(clock with { Option = option }, empty);
        return new Stretch(clock, end - clock.At, peers, empty, all, Rate(clock, empty), rivals);
    }

    private double Chance(Func<Stretch, double> rateIn)
    {
        (double chance, double waiting) = (0, 1);
        foreach (Stretch stretch in stretches)
        {
            double own = rateIn(stretch),
                total = own + stretch.Rivals,
                adopting = -MathNet.Numerics.SpecialFunctions.Expm1(-total * stretch.Length);
            chance += waiting * (own == total ? 1 : own / total) * adopting;
            waiting *= 1 - adopting;
        }
        return chance;
    }

    /// <summary>A time of constant world: the tallies of no and of all peers, her rate with none, and that of the other options.</summary>
    private sealed record Stretch(
        AdoptionClock Clock,
        double Length,
        int[] Peers,
        double[] Empty,
        double[] All,
        double RateAlone,
        double Rivals
    );
}
