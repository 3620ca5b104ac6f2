using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Adoption;

/// <summary>
/// The change in a person's chance of adopting an option within a time, when peers adopt it at the start and not never
/// (Starck 2025, equation 3). With the peers' times fixed her rates change only when her world does, so the chances are in
/// closed form.
/// </summary>
internal sealed class PeerEffects(RateEquation equation, Outcomes outcomes, double within)
{
    private static readonly double[] PlottedShares = [0, 0.25, 0.5, 0.75, 1];

    private readonly int[] connected = Array.FindAll(
        outcomes.AtRisk,
        agent =>
            equation.Stretches(agent, 0, within).Any(stretch => equation.Peers.PeersAt(new(agent, 0, stretch.From)).Length > 0)
    );

    private readonly (RateEquation Equation, double Weight)[] mixture = equation.OverEffects();

    // Through many changes, a gradient costs far less than two passes for each parameter.
    private readonly bool hasGradients = !equation.Changes.AreNone;

    /// <summary>Whether anybody's rate depends on peers.</summary>
    public bool Exist => equation.HasPeerEffects && connected.Length > 0;

    /// <summary>For each clock in turn: the chance with no peer adopting, and its change with one peer and with all.</summary>
    public Interval[][] Of(AdoptionClock[] clocks, Uncertainty uncertainty, Workers workers) =>
        [.. Intervals(parameters => [.. clocks.SelectMany(clock => Of(clock, parameters))], uncertainty, workers).Chunk(3)];

    /// <summary>The effects averaged over the people who have peers.</summary>
    public (ResultTable Table, Diagnostic[] Findings) Averages(Uncertainty uncertainty, Workers workers)
    {
        Interval[][] byOption =
        [
            .. Intervals(parameters => Averaged(clock => Of(clock, parameters)), uncertainty, workers)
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
        double[][] Curve(AdoptionClock clock, double[] parameters) =>
            Mean(clock, parameters, own => Array.ConvertAll(PlottedShares, own.AtShare));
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
                + (equation.Peers.CountsOnly ? "" : ", each taken to be like her average peer")
                + (uncertainty.IsKnown ? ", with its 95% band." : "."),
            "Share of peers who adopt first",
            "Chance of adopting",
            [
                .. Intervals(parameters => Averaged(clock => Curve(clock, parameters)), uncertainty, workers)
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

    private Interval[] Intervals(Func<double[], double[][]> results, Uncertainty uncertainty, Workers workers) =>
        hasGradients
            ? uncertainty.Delta(
                parameters => Array.ConvertAll(results(parameters), result => (result[^1], result[..^1])),
                workers
            )
            : uncertainty.Delta(parameters => Array.ConvertAll(results(parameters), result => result[^1]), workers);

    private double[][] Averaged(Func<AdoptionClock, double[][]> results)
    {
        static double[][] Add(double[][] sums, double[][] next)
        {
            for (int result = 0; result < sums.Length; result++)
                Dense.AddScaled(sums[result], 1, next[result]);
            return sums;
        }
        return
        [
            .. from option in Enumerable.Range(0, equation.Options.Count)
            from sum in connected.Select(agent => results(new AdoptionClock(agent, option))).Aggregate(Add)
            select Dense.Scaled(sum, 1.0 / connected.Length),
        ];
    }

    // Whoever had adopted at the start has no chance to give, and need not have the covariates that change.
    private double[][] Of(AdoptionClock clock, double[] parameters) =>
        outcomes.HadAdopted(clock.Agent)
            ? [.. Enumerable.Repeat(new double[1 + (hasGradients ? parameters.Length : 0)], 3)]
            : Mean(clock, parameters, own => own.Effects());

    /// <summary>One person's results, as a mean over any random effects.</summary>
    private double[][] Mean(AdoptionClock clock, double[] parameters, Func<OwnChance, double[][]> results)
    {
        double[][] Under(RateEquation given) => results(new OwnChance(given, clock, within, parameters, hasGradients));
        if (mixture.Length == 1)
            return Under(equation);
        double[][]? means = null;
        foreach ((RateEquation given, double weight) in mixture)
        {
            double[][] next = Under(given);
            means ??= Array.ConvertAll(next, result => new double[result.Length]);
            for (int result = 0; result < next.Length; result++)
                Dense.AddScaled(means[result], weight, next[result]);
        }
        return means!;
    }
}
