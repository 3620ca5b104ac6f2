using Heed.Numerics;

namespace Heed.LongRun;

/// <summary>The long run and the path toward it, as one run found them. What is exact is the same in every run.</summary>
/// <param name="Marginals">[agent][alternative], in one row: the long-run chance.</param>
/// <param name="Agreement">For each pair of the plan, the long-run chance of being on the same alternative.</param>
/// <param name="Path">[time][alternative], in one row: the expected share of the agents.</param>
/// <param name="Alternatives">The length of each inner row.</param>
internal sealed record LongRunOutcome(double[] Marginals, double[] Agreement, double[] Path, int Alternatives)
{
    /// <summary>The long-run share of the agents on each alternative.</summary>
    public double[] Shares
    {
        get
        {
            var shares = new double[Alternatives];
            for (int cell = 0; cell < Marginals.Length; cell++)
                shares[cell % Alternatives] += Marginals[cell] * Alternatives / Marginals.Length;
            return shares;
        }
    }

    public double MeanAgreement => Agreement.Length > 0 ? Agreement.Average() : double.NaN;

    /// <summary>The chance that two agents agree, were their choices independent.</summary>
    public double ChanceAgreement(int agent, int peer) =>
        Dense.Dot(Marginals.AsSpan(agent * Alternatives, Alternatives), Marginals.AsSpan(peer * Alternatives, Alternatives));

    public LongRunOutcome Copy() => new([.. Marginals], [.. Agreement], [.. Path], Alternatives);
}

/// <summary>A quantity with its Monte Carlo error, and with its 95% interval where a fit gives one.</summary>
internal readonly record struct Figure(double Value, double Error, double Lower = double.NaN, double Upper = double.NaN)
{
    /// <summary>Stands for a quantity that the data do not determine.</summary>
    public static Figure Undetermined => new(double.NaN, double.NaN);

    public Interval Interval => new(Value, Lower, Upper);

    /// <summary>The means of quantities over independent runs.</summary>
    public static Figure[] Over(IEnumerable<double[]> runs)
    {
        double[][] all = [.. runs];
        return
        [
            .. all[0]
                .Select(
                    (first, i) =>
                    {
                        double mean = first + all.Average(run => run[i] - first);
                        return new Figure(
                            mean,
                            Math.Sqrt(
                                all.Sum(run => (run[i] - mean) * (run[i] - mean)) / all.Length / Math.Max(1, all.Length - 1)
                            )
                        );
                    }
                ),
        ];
    }
}

/// <summary>The outcomes of a process, with the evidence for them.</summary>
/// <param name="Runs">One outcome for each run; a single one where nothing is simulated.</param>
/// <param name="Exact">What the exact solver found.</param>
/// <param name="Simulated">The number of agents whose long run is simulated.</param>
/// <param name="RemembersStart">Whether runs from different starts ended apart. All then use the given one.</param>
internal sealed record LongRunSolution(LongRunOutcome[] Runs, ExactGroups Exact, int Simulated, bool RemembersStart)
{
    public Figure[] Mean(Func<LongRunOutcome, double[]> quantities) => Figure.Over(Runs.Select(quantities));
}
