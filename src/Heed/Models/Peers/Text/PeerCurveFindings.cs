using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Peers;

/// <summary>A fit in probabilities: attention and choice against the number of peers on an alternative.</summary>
internal static class PeerCurveFindings
{
    private const int MostPeers = 8;

    public static FitResult AddTo(FitResult fit, PeersSystem system, Uncertainty uncertainty, Workers workers)
    {
        Estimated[] curves =
        [
            .. system.Equations.Select(equation => CurveOf(system, equation)).OfType<PeerCurve>().Select(Estimate),
        ];
        Estimated Estimate(PeerCurve curve)
        {
            Interval[][] rows =
            [
                .. uncertainty.Delta(point => WithGains(curve, point, workers), workers).Chunk(curve.MostPeers + 1),
            ];
            return new Estimated(curve, rows[0], rows[1], rows[2][0], rows[2][1]);
        }

        Plot.Curves Chart(string heading, string what, IEnumerable<Series> lines) =>
            new(
                heading,
                $"The chance of {what} an alternative, for an agent whose other peers are on the default, as she is. It is the "
                    + "mean over alternatives and over all agents who have such peers; one who has too few has them all on it."
                    + (uncertainty.IsKnown ? " Bands are 95% intervals." : ""),
                "Peers on the alternative",
                "Probability",
                [.. lines]
            );
        Plot[] plots =
        [
            Chart(
                "Attention by the number of peers",
                "considering",
                curves.Where(one => one.SwaysAttention).Select(one => Line("considered", one.Considered))
            ),
            Chart(
                "Choice by the number of peers",
                "choosing",
                curves.Select(one => Line($"peers who sway {one.Channel}", one.Chosen))
            ),
        ];
        return fit with
        {
            Plots = [.. fit.Plots, .. plots],
            CodedFindings = [.. fit.CodedFindings, .. curves.Select(one => OfFirstPeer(one, system))],
        };
    }

    /// <summary>The curve up to a usual degree; null where the equation does not count peers.</summary>
    private static PeerCurve? CurveOf(PeersSystem system, PeerEquation equation)
    {
        int[] degrees =
        [
            .. Enumerable.Range(0, equation.Network.Agents).Select(equation.Network.Degree).Where(degree => degree > 0).Order(),
        ];
        return degrees.Length > 0 && (equation.Design.Uses(equation.Peers) || equation.Design.Uses(equation.PeerShare))
            ? new PeerCurve(system, equation, Math.Min(MostPeers, degrees[degrees.Length * 3 / 4]))
            : null;
    }

    // The two curves are followed by what the first peer adds to each.
    private static (double Value, double[] Gradient)[] WithGains(PeerCurve curve, double[] point, Workers workers)
    {
        (double Value, double[] Gradient)[] chances = curve.At(point, workers);
        (double, double[]) Gain(int none) =>
            (chances[none + 1].Value - chances[none].Value, Dense.Step(chances[none + 1].Gradient, -1, chances[none].Gradient));
        return [.. chances, Gain(0), Gain(curve.MostPeers + 1)];
    }

    private static string OfFirstPeer(Estimated one, PeersSystem system)
    {
        static bool IsDetermined(Interval[] line) => line[0].IsDetermined && line[1].IsDetermined;
        static string FromTo(Interval[] line) => $"from {Words.Percent(line[0].Value)} to {Words.Percent(line[1].Value)}";
        (string What, Interval[] Line, Interval Gain)[] all = one.SwaysAttention
            ? [("considered", one.Considered, one.GainConsidered), ("chosen", one.Chosen, one.GainChosen)]
            : [("chosen", one.Chosen, one.GainChosen)];
        var known = Array.FindAll(all, part => IsDetermined(part.Line));
        if (known.Length == 0)
            return $"These data do not determine what a first peer who sways {one.Channel} does to the chance of a choice.";
        return $"On average, a first peer who sways {one.Channel} takes an alternative's chance "
            + $"{string.Join(", and ", known.Select(part => $"of being {part.What} {FromTo(part.Line)}"))}. "
            + $"That is {Words.List(known.Select(part => part.Gain.Within(-1, 1).InPoints()))}, over the "
            + $"{Words.Count(one.Curve.Agents.Length, "agent")} with such peers, each on the default with her other peers"
            + (system.HistoryTerm is { } term ? $" and with {Words.Quote(term)} at 0." : ".");
    }

    private static Series Line(string name, Interval[] values)
    {
        Interval[] known = [.. values.TakeWhile(value => value.IsDetermined).Select(value => value.Within(0, 1))];
        return Series.WithBand(name, [.. known.Select((_, peers) => (double)peers)], known);
    }

    private sealed record Estimated(
        PeerCurve Curve,
        Interval[] Considered,
        Interval[] Chosen,
        Interval GainConsidered,
        Interval GainChosen
    )
    {
        public bool SwaysAttention => Curve.Equation.Channel == Channels.Attention;

        public string Channel => EdgeList.NameOf(Curve.Equation.Channel);
    }
}
