using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>A fit in probabilities: attention and choice against the number of peers on an alternative.</summary>
internal static class PeerCurveFindings
{
    private const int MostPeers = 8;

    /// <summary>Adds the charts and findings, as means over a mixture: the system at each node of its random effects.</summary>
    public static FitResult AddTo(
        FitResult fit,
        PeersSystem system,
        (PeersSystem System, double Weight)[] mixture,
        Uncertainty uncertainty,
        Workers workers
    )
    {
        Estimated[] curves =
        [
            .. system.Equations.Select(equation => CurveOf(system, equation)).OfType<PeerCurve>().Select(Estimate),
        ];
        Estimated Estimate(PeerCurve curve)
        {
            Interval[][] rows =
            [
                .. uncertainty.Delta(point => WithGains(curve, mixture, point, workers), workers).Chunk(curve.MostPeers + 1),
            ];
            return new Estimated(curve, rows[0], rows[1], rows[2][0], rows[2][1]);
        }

        Plot.Curves Chart(string heading, string what, IEnumerable<Series> lines) =>
            new(
                heading,
                $"The chance of {what} an alternative, for an agent whose other peers are on the default, as she is. It is the "
                    + "mean over alternatives and over all agents who have such peers; one who has too few has them all on it."
                    + (mixture.Length > 1 ? " It is also the mean over the random effects." : "")
                    + (system.Changes.AreNone ? "" : " The world is as it is at the end.")
                    + (system.Community.Timeline.Links.IsWeighted ? " Each peer has the mean weight of the agent's links." : "")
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
                curves.Select(one => Line($"through {one.Channel}", one.Chosen))
            ),
        ];
        return fit with
        {
            Plots = [.. fit.Plots, .. plots],
            CodedFindings = [.. fit.CodedFindings, .. curves.Select(one => OfFirstPeer(one, system))],
        };
    }

    /// <summary>
    /// The curve up to a usual degree. Null where the equation does not count peers, or counts them by layer: what one peer does
    /// then depends on the layers that she is in.
    /// </summary>
    private static PeerCurve? CurveOf(PeersSystem system, PeerEquation equation)
    {
        bool counts = equation.Design.Uses(equation.Peers) || equation.Design.Uses(equation.PeerShare);
        if (!counts || equation.Layered.Count > 0)
            return null;
        int Degree(int agent) => PeerCurve.PeersOf(equation, agent).Peers;
        bool Counts(int agent) => Degree(agent) > 0 && PeerCurve.OpenOptions(system, agent) > 0;
        int[] agents = [.. ((IRevisionSystem)system).AgentsNow().Where(Counts)];
        int[] degrees = [.. agents.Select(Degree).Order()];
        return agents.Length > 0
            ? new PeerCurve(system, equation, agents, Math.Min(MostPeers, degrees[degrees.Length * 3 / 4]))
            : null;
    }

    // The two curves are followed by what the first peer adds to each.
    private static (double Value, double[] Gradient)[] WithGains(
        PeerCurve curve,
        (PeersSystem System, double Weight)[] mixture,
        double[] point,
        Workers workers
    )
    {
        (double Value, double[] Gradient)[] chances = curve.Over(mixture, point, workers);
        (double, double[]) Gain(int none) =>
            (chances[none + 1].Value - chances[none].Value, Dense.Step(chances[none + 1].Gradient, -1, chances[none].Gradient));
        return [.. chances, Gain(0), Gain(curve.MostPeers + 1)];
    }

    private static Diagnostic OfFirstPeer(Estimated one, PeersSystem system)
    {
        static FirstPeerStep? Step(Interval[] line, Interval gain) =>
            line[0].IsDetermined && line[1].IsDetermined ? new(line[0].Value, line[1].Value, gain.Within(-1, 1)) : null;
        FirstPeerStep? considered = one.SwaysAttention ? Step(one.Considered, one.GainConsidered) : null;
        FirstPeerStep? chosen = Step(one.Chosen, one.GainChosen);
        Community community = system.Community;
        bool forbids = community.Alternatives.Where((_, v) => community.Forbidden.Forbids(0, v)).Any();
        return considered is null && chosen is null
            ? PeersText.FirstPeerUndetermined(one.Channel)
            : PeersText.FirstPeer(one.Channel, considered, chosen, one.Curve.Agents.Length, system.HistoryTerms)
                .Followed(system.Community.Timeline.Links.IsWeighted ? PeersText.MeanWeight : null)
                .Followed(forbids ? PeersText.OpenOptionsOnly : null)
                .Followed(community.Menus is null ? null : RevisionText.AvailableOnly);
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
