using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>
/// The change in a person's chance of adopting an option within a time, when peers adopt it at the start and not never
/// (Starck 2025, equation 3). With the peers' times fixed her rates are constant, so the chances are in closed form.
/// </summary>
internal sealed class PeerEffects(RateEquation equation, Outcomes outcomes, double within)
{
    private static readonly double[] PlottedShares = [0, 0.25, 0.5, 0.75, 1];

    private readonly int[] connected = [.. outcomes.AtRisk.Where(agent => equation.Network.Degree(agent) > 0)];

    /// <summary>Whether anybody's rate depends on peers.</summary>
    public bool Exist => equation.HasPeerEffects && connected.Length > 0;

    /// <summary>For each clock in turn: the chance with no peer adopting, and its change with one peer and with all.</summary>
    public Interval[][] Of(AdoptionClock[] clocks, Uncertainty uncertainty, Workers workers) =>
        [.. uncertainty.Delta(parameters => [.. clocks.SelectMany(clock => Of(clock, parameters))], workers).Chunk(3)];

    /// <summary>The effects averaged over the people who have peers.</summary>
    public (ResultTable Table, Diagnostic[] Findings) Averages(Uncertainty uncertainty, Workers workers)
    {
        Interval[][] byOption =
        [
            .. uncertainty
                .Delta(parameters => Averaged(clock => Of(clock, parameters)), workers)
                .Select((mean, index) => mean.Within(index % 3 == 0 ? 0 : -1, 1))
                .Chunk(3),
        ];
        string[] names = ["chance if no peer adopts", "change if one peer adopts first", "change if all peers adopt first"];
        Table table =
            equation.Options.Count > 1
                ? new Table().With("alternative", equation.Options.SelectMany(option => names.Select(_ => option)))
                : new Table();
        table = table.With("quantity", byOption.SelectMany(_ => names)).WithIntervals("value", byOption.SelectMany(row => row));
        return (
            new ResultTable("peer_effects", "Average effects of peers on the chance of adopting", table),
            [.. byOption.Select(Finding)]
        );
    }

    public Plot Plot(Uncertainty uncertainty, Workers workers)
    {
        double[] Curve(AdoptionClock clock, double[] parameters) =>
            Array.ConvertAll(PlottedShares, share => ChanceAtShare(clock, share, parameters));
        Series Line(Interval[] points, int option) =>
            Series.WithBand(
                equation.Options.Count > 1 ? equation.Options[option] : "chance of adopting",
                PlottedShares,
                [.. points.Select(point => point.Within(0, 1))]
            );
        return new Plot.Curves(
            "The effect of peers",
            $"The average chance of adopting by time {Words.Exact(within)} when a share of a person's peers "
                + "adopt at the start and the rest never do"
                + (equation.CountsOnly ? "" : ", each taken to be like her average peer")
                + (uncertainty.IsKnown ? ", with its 95% band." : "."),
            "Share of peers who adopt first",
            "Chance of adopting",
            [
                .. uncertainty
                    .Delta(parameters => Averaged(clock => Curve(clock, parameters)), workers)
                    .Chunk(PlottedShares.Length)
                    .Select(Line),
            ]
        );
    }

    private Diagnostic Finding(Interval[] row, int option)
    {
        string? alternative = equation.Options.Count > 1 ? equation.Options[option] : null;
        return Array.TrueForAll(row, mean => mean.IsDetermined)
            ? AdoptionFitText.PeerEffect(alternative, within, row[0], row[1], row[2])
            : AdoptionFitText.PeerEffectUndetermined(alternative);
    }

    private double[] Averaged(Func<AdoptionClock, double[]> quantities) =>
        [
            .. Enumerable
                .Range(0, equation.Options.Count)
                .SelectMany(option =>
                    connected
                        .Select(agent => quantities(new AdoptionClock(agent, option)))
                        .Aggregate((sum, next) => Dense.Step(sum, 1, next))
                        .Select(sum => sum / connected.Length)
                ),
        ];

    private double[] Of(AdoptionClock clock, double[] parameters)
    {
        double alone = Chance(clock, new double[equation.TallyLength], parameters);
        ReadOnlySpan<int> peers = equation.Network.PeersOf(clock.Agent);
        ReadOnlySpan<int> distinct = equation.CountsOnly && !peers.IsEmpty ? peers[..1] : peers;
        double byOne = 0;
        foreach (int peer in distinct)
        {
            var tally = new double[equation.TallyLength];
            equation.CountPeer(tally, peer);
            byOne += (Chance(clock, tally, parameters) - alone) / distinct.Length;
        }
        return [alone, byOne, ChanceAtShare(clock, 1, parameters) - alone];
    }

    /// <summary>Where a share is no whole number of peers, the two nearest numbers are mixed so that it is on average.</summary>
    private double ChanceAtShare(AdoptionClock clock, double share, double[] parameters)
    {
        var all = new double[equation.TallyLength];
        foreach (int peer in equation.Network.PeersOf(clock.Agent))
            equation.CountPeer(all, peer);
        double With(double count) =>
            Chance(clock, count == all[0] ? all : Array.ConvertAll(all, sum => sum * count / all[0]), parameters);
        (double fewer, double excess) = (Math.Floor(share * all[0]), share * all[0] % 1);
        return excess == 0 ? With(fewer) : (1 - excess) * With(fewer) + excess * With(fewer + 1);
    }

    private double Chance(AdoptionClock clock, double[] tally, double[] parameters)
    {
        double own = Math.Exp(equation.Index(clock, tally, parameters)),
            total = own;
        for (int option = 0; option < equation.Options.Count; option++)
            total +=
                option == clock.Option
                    ? 0
                    : Math.Exp(equation.Index(clock with { Option = option }, new double[tally.Length], parameters));
        return (own == total ? 1 : own / total) * -MathNet.Numerics.SpecialFunctions.Expm1(-total * within);
    }
}
