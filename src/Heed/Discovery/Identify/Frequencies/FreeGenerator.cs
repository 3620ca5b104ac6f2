using Heed.Numerics;

namespace Heed.Identify;

/// <summary>Two successive snapshots of all agents, as states whose digits are the choices.</summary>
internal readonly record struct Transition(int From, int To, double Gap);

/// <summary>
/// The generator of a small group, estimated from snapshots with no restriction but that one agent moves at a time
/// (Proposition 3.8 of Kashaev, Lazzati and Xiao 2026). It is the EM algorithm of Bladt and Sørensen (2005), accelerated as by
/// Varadhan and Roland (2008). Unlike a matrix logarithm, it always gives valid rates.
/// </summary>
internal sealed class FreeGenerator
{
    private const int MostCycles = 60;

    // In changes a gap. Snapshots cannot tell faster rates apart, and in a state seldom seen one would grow without end.
    private const double Fastest = 3;
    private const double Slowest = 1e-9;

    private readonly int agents;
    private readonly int alternatives;
    private readonly int states;
    private readonly int[] targets;
    private readonly (double Gap, double[][] Counts)[] observed;
    private readonly double meanGap;

    public FreeGenerator(IReadOnlyList<Transition> steps, int agents, int alternatives, Workers workers)
    {
        (this.agents, this.alternatives, states) = (agents, alternatives, (int)Math.Pow(alternatives, agents));
        targets =
        [
            .. from state in Enumerable.Range(0, states)
            from agent in Enumerable.Range(0, agents)
            from choice in Enumerable.Range(0, alternatives)
            select state + (choice - ChoiceOf(agent, state)) * (int)Math.Pow(alternatives, agent),
        ];
        observed = [.. steps.GroupBy(step => step.Gap).Select(same => (same.Key, Tabulated(same)))];

        meanGap = steps.Average(step => step.Gap);
        double[] rates = [.. targets.Select((target, entry) => target == StateOf(entry) ? 0 : 0.5 / (meanGap * alternatives))];
        Expected = Expect(rates);
        for (int cycle = 1; cycle <= MostCycles && !HasSettled; cycle++)
        {
            workers.StopIfCancelled();
            workers.Report($"Estimating the generator: cycle {Words.Count(cycle)}");
            double before = Expected.LogLikelihood;
            (rates, Expected) = Cycle(rates, Expected);
            HasSettled = Expected.LogLikelihood - before < 1e-5 * steps.Count;
        }
    }

    /// <summary>The expected jumps by <see cref="Entry"/>, and the expected time in each state, given the snapshots.</summary>
    public (double[] Jumps, double[] Time, double LogLikelihood) Expected { get; }

    public bool HasSettled { get; }

    /// <summary>The share of the expected jumps whose rate is held at the fastest that is allowed.</summary>
    public double ShareAtLimit =>
        Expected.Jumps.Where((jumps, entry) => jumps * meanGap > 0.99 * Fastest * Expected.Time[StateOf(entry)]).Sum()
        / Expected.Jumps.Sum();

    public int Entry(int state, int agent, int choice) => (state * agents + agent) * alternatives + choice;

    public int ChoiceOf(int agent, int state) => state / (int)Math.Pow(alternatives, agent) % alternatives;

    private int StateOf(int entry) => entry / (agents * alternatives);

    private double[][] Tabulated(IEnumerable<Transition> steps)
    {
        double[][] counts = Dense.Diagonal(states, 0);
        foreach (Transition step in steps)
            counts[step.To][step.From]++;
        return counts;
    }

    private double[] Improved((double[] Jumps, double[] Time, double) expected) =>
        [.. expected.Jumps.Select((jumps, entry) => jumps > 0 ? Bounded(jumps / expected.Time[StateOf(entry)]) : 0)];

    private double Bounded(double rate) => Math.Clamp(rate, Slowest / meanGap, Fastest / meanGap);

    // Two EM steps, then a leap along them, which is kept only if it fits no worse.
    private (double[] Rates, (double[], double[], double) Expected) Cycle(double[] rates, (double[], double[], double) expected)
    {
        double[] once = Improved(expected);
        var afterOnce = Expect(once);
        double[] twice = Improved(afterOnce),
            step = Dense.Step(once, -1, rates),
            bend = Dense.Step(Dense.Step(twice, -1, once), -1, step);
        double reach = Math.Clamp(Dense.Norm(step) / Math.Max(1e-300, Dense.Norm(bend)), 1, 30);
        double[] leap =
        [
            .. Dense
                .Step(Dense.Step(rates, 2 * reach, step), reach * reach, bend)
                .Zip(twice, (far, near) => near > 0 ? Bounded(Math.Clamp(far, near / 10, near * 10)) : 0),
        ];
        double[] landed = Improved(Expect(leap));
        var there = Expect(landed);
        return there.LogLikelihood >= afterOnce.LogLikelihood ? (landed, there) : (twice, Expect(twice));
    }

    // Uniformization from every start at once, forward and then back. Rows are states, and columns are starts.
    private (double[] Jumps, double[] Time, double LogLikelihood) Expect(double[] rates)
    {
        double[] leaving = [.. rates.Chunk(agents * alternatives).Select(row => row.Sum())];
        double pace = Math.Max(1e-100, 1.02 * leaving.Max());
        double[][] weights = [.. observed.Select(group => PoissonWeights.Of(pace * group.Gap, needed: agents))];
        List<double[][]> powers = [Dense.Diagonal(states, 1)];
        while (powers.Count < weights.Max(series => series.Length))
            powers.Add(Step(powers[^1], rates, leaving, pace, forward: true));

        double logLikelihood = 0;
        double[][][] pulls =
        [
            .. observed.Select(
                (group, g) =>
                    group
                        .Counts.Select(
                            (counts, end) =>
                            {
                                double[] chances = Dense.Combine(
                                    [.. powers.Take(weights[g].Length).Select(power => power[end])],
                                    weights[g],
                                    states
                                );
                                logLikelihood += counts
                                    .Zip(chances, (count, chance) => count > 0 ? count * Math.Log(chance) : 0)
                                    .Sum();
                                return counts.Zip(chances, (count, chance) => count > 0 ? count / chance : 0).ToArray();
                            }
                        )
                        .ToArray()
            ),
        ];

        (var jumps, var time, double[][] later) = (new double[rates.Length], new double[states], Dense.Diagonal(states, 0));
        for (int k = powers.Count - 1; k >= 1; k--)
        {
            for (int state = 0; state < states; state++)
            {
                for (int g = 0; g < pulls.Length; g++)
                    Dense.AddScaled(later[state], k < weights[g].Length ? weights[g][k] : 0, pulls[g][state]);
                time[state] += Dense.Dot(powers[k - 1][state], later[state]) / pace;
            }
            for (int entry = 0; entry < rates.Length; entry++)
                jumps[entry] +=
                    rates[entry] > 0 ? rates[entry] * Dense.Dot(powers[k - 1][StateOf(entry)], later[targets[entry]]) / pace : 0;
            later = Step(later, rates, leaving, pace, forward: false);
        }
        return (jumps, time, logLikelihood);
    }

    private double[][] Step(double[][] rows, double[] rates, double[] leaving, double pace, bool forward)
    {
        double[][] next = [.. rows.Select(row => new double[row.Length])];
        for (int state = 0; state < states; state++)
            Dense.AddScaled(next[state], 1 - leaving[state] / pace, rows[state]);
        for (int entry = 0; entry < rates.Length; entry++)
        {
            if (rates[entry] > 0)
                Dense.AddScaled(
                    next[forward ? targets[entry] : StateOf(entry)],
                    rates[entry] / pace,
                    rows[forward ? StateOf(entry) : targets[entry]]
                );
        }
        return next;
    }
}
