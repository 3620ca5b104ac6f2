using System.Runtime.CompilerServices;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// The Markov chain of one group's joint choices. A state is a number whose digits are the members' choices, the first member's
/// being the lowest. The generator W is never stored: its entries are read from the flows of each member's situation.
/// </summary>
internal sealed class JointChain
{
    private const int SmallestBlock = 16;

    private readonly int[] strides;
    private readonly int[][] rows;

    /// <summary>Finds every member's situation in every state.</summary>
    /// <param name="situations">Receives the situations.</param>
    /// <param name="members">The group.</param>
    /// <param name="choices">The fixed choices of any peers outside the group. The members' entries are overwritten.</param>
    /// <param name="time">The time at which the world is read.</param>
    /// <param name="workers">For cancellation.</param>
    public JointChain(SituationIndex situations, int[] members, int[] choices, double time, Workers workers)
    {
        Alternatives = situations.Alternatives;
        States = checked((int)GroupStates.States(members, situations.System.Community));
        strides = [.. members.Select((_, member) => (int)Math.Pow(Alternatives, member))];
        rows = [.. members.Select(_ => new int[States])];
        foreach (int agent in members)
            choices[agent] = 0;
        for (int state = 0; state < States; state++)
        {
            if (state % 4096 == 0)
                workers.StopIfCancelled();
            for (int member = 0; member < members.Length; member++)
                rows[member][state] = situations.FindIfPresent(members[member], choices, time) * Alternatives;
            for (int member = 0; member < members.Length && ++choices[members[member]] == Alternatives; member++)
                choices[members[member]] = 0;
        }
    }

    /// <summary>Chains of groups whose members are in the same situations, state by state, are one chain.</summary>
    public static IEqualityComparer<JointChain> Alike { get; } =
        EqualityComparer<JointChain>.Create(
            (a, b) => a!.States == b!.States && a.rows.Zip(b.rows).All(pair => pair.First.AsSpan().SequenceEqual(pair.Second)),
            chain => chain.rows.Aggregate(0, (hash, row) => HashCode.Combine(hash, row[0], row[^1]))
        );

    public int Alternatives { get; }

    public int Members => rows.Length;

    public int States { get; }

    public int Stride(int member) => strides[member];

    public int ChoiceOf(int member, int state) => state / strides[member] % Alternatives;

    /// <summary>Where the row of a member's situation begins among the flows.</summary>
    public int Row(int member, int state) => rows[member][state];

    /// <summary>The distinct rows of all members in all states.</summary>
    public int[] Rows => field ??= [.. rows.SelectMany(row => row).Distinct()];

    public int StateOf(IEnumerable<int> choices) => choices.Zip(strides, (choice, stride) => choice * stride).Sum();

    /// <summary>The rate of leaving each state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Leaving(double[] flows)
    {
        var leaving = new double[States];
        for (int member = 0; member < Members; member++)
        {
            (int stride, int[] row) = (strides[member], rows[member]);
            for (int first = 0, own = 0; first < States; first += stride, own = own + 1 == Alternatives ? 0 : own + 1)
            {
                for (int state = first; state < first + stride; state++)
                    leaving[state] -= flows[row[state] + own];
            }
        }
        return leaving;
    }

    /// <summary>A rate of steps Λ above every rate of leaving, so that I + W / Λ is an aperiodic transition matrix.</summary>
    public double Pace(double[] flows) => Math.Max(1e-200, 1.02 * Dense.Largest(Leaving(flows)));

    /// <summary>One step of a distribution: next = current (I + W / pace).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(double[] flows, double pace, ReadOnlySpan<double> current, Span<double> next)
    {
        current.CopyTo(next);
        (double step, int alternatives) = (1 / pace, Alternatives);
        for (int member = 0; member < Members; member++)
        {
            (int stride, int[] row) = (strides[member], rows[member]);
            for (int first = 0, own = 0; first < row.Length; first += stride, own = own + 1 == alternatives ? 0 : own + 1)
            {
                for (int state = first; state < first + stride; state++)
                {
                    double mass = current[state] * step;
                    ReadOnlySpan<double> flow = flows.AsSpan(row[state], alternatives);
                    for (int v = 0, target = state - own * stride; v < flow.Length; v++, target += stride)
                        next[target] += mass * flow[v];
                }
            }
        }
    }

    /// <summary>
    /// The adjoint of <see cref="Forward"/>. From the slopes of a function in the next distribution, it writes those in the
    /// current one, and adds to those in the rates.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(
        double[] flows,
        double pace,
        ReadOnlySpan<double> current,
        double[] later,
        double[] earlier,
        double[] slopes
    )
    {
        later.CopyTo(earlier, 0);
        (double step, int alternatives) = (1 / pace, Alternatives);
        for (int member = 0; member < Members; member++)
        {
            (int stride, int[] row) = (strides[member], rows[member]);
            for (int first = 0, own = 0; first < row.Length; first += stride, own = own + 1 == alternatives ? 0 : own + 1)
            {
                for (int state = first; state < first + stride; state++)
                {
                    (double mass, double here, double change) = (current[state] * step, later[state], 0);
                    ReadOnlySpan<double> flow = flows.AsSpan(row[state], alternatives);
                    Span<double> slope = slopes.AsSpan(row[state], alternatives);
                    for (int v = 0, target = state - own * stride; v < flow.Length; v++, target += stride)
                    {
                        double gain = later[target] - here;
                        change += flow[v] * gain;
                        slope[v] += mass * gain;
                    }
                    earlier[state] += change * step;
                }
            }
        }
    }

    /// <summary>
    /// One Gauss-Seidel sweep over the balance equations: each state in turn gets its inflow over its rate of leaving.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Balance(double[] flows, double[] leaving, double[] distribution)
    {
        // The later members' moves lead out of a block of neighbouring states, so their inflows can be summed in long runs.
        int within = Math.Min(Members, strides.Count(stride => stride < SmallestBlock));
        var inflow = new double[within == Members ? States : strides[within]];
        var digits = new int[within];
        for (int first = 0; first < States; first += inflow.Length)
        {
            Array.Clear(inflow);
            for (int member = within; member < Members; member++)
                AddInflow(member, ChoiceOf(member, first), first, flows, distribution, inflow);
            for (int i = 0; i < inflow.Length; i++)
            {
                for (int member = 0; member < within; member++)
                    AddInflow(member, digits[member], first + i, flows, distribution, inflow.AsSpan(i, 1));
                distribution[first + i] = inflow[i] / leaving[first + i];
                for (int member = 0; member < within && ++digits[member] == Alternatives; member++)
                    digits[member] = 0;
            }
        }
    }

    /// <summary>
    /// One Gauss-Seidel sweep over W h = -gains, in the opposite order to <see cref="Balance"/>, whose adjoint it is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(double[] flows, double[] leaving, double[] gains, double[] totals)
    {
        int alternatives = Alternatives;
        int[] digits = [.. strides.Select(_ => alternatives - 1)];
        for (int state = States - 1; state >= 0; state--)
        {
            // With the state's own total at 0, the diagonal of W adds nothing.
            (double sum, totals[state]) = (gains[state], 0);
            for (int member = 0; member < digits.Length; member++)
            {
                int stride = strides[member];
                ReadOnlySpan<double> flow = flows.AsSpan(rows[member][state], alternatives);
                for (int v = 0, target = state - digits[member] * stride; v < flow.Length; v++, target += stride)
                    sum += flow[v] * totals[target];
            }
            totals[state] = sum / leaving[state];
            for (int member = 0; member < digits.Length && --digits[member] < 0; member++)
                digits[member] = alternatives - 1;
        }
    }

    /// <summary>The generator as a dense matrix, for small chains.</summary>
    public double[][] Generator(double[] flows)
    {
        double[][] generator = Dense.Diagonal(States, 0);
        for (int state = 0; state < States; state++)
        {
            for (int member = 0; member < Members; member++)
            {
                for (int v = 0; v < Alternatives; v++)
                    generator[state][state + (v - ChoiceOf(member, state)) * strides[member]] += flows[rows[member][state] + v];
            }
        }
        return generator;
    }

    /// <summary>Adds the chance that a member is on each alternative.</summary>
    public void AddMarginal(int member, double[] distribution, Span<double> marginal)
    {
        int stride = strides[member];
        for (int first = 0, own = 0; first < States; first += stride, own = own + 1 == Alternatives ? 0 : own + 1)
        {
            double sum = 0;
            for (int state = first; state < first + stride; state++)
                sum += distribution[state];
            marginal[own] += sum;
        }
    }

    /// <summary>The chance that two members are on the same alternative.</summary>
    public double Agreement(int member, int other, double[] distribution)
    {
        (int low, int high, double sum) = (strides[Math.Min(member, other)], strides[Math.Max(member, other)], 0);
        for (int block = 0; block < States; block += high)
        {
            for (int first = block + block / high % Alternatives * low; first < block + high; first += low * Alternatives)
            {
                for (int state = first; state < first + low; state++)
                    sum += distribution[state];
            }
        }
        return sum;
    }

    /// <summary>Adds what flows, by one member's moves, into a run of states in which her choice is the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddInflow(int member, int own, int first, double[] flows, double[] distribution, Span<double> inflow)
    {
        for (int v = 0, source = first - own * strides[member]; v < Alternatives; v++, source += strides[member])
        {
            if (v == own)
                continue;
            ReadOnlySpan<double> mass = distribution.AsSpan(source, inflow.Length);
            ReadOnlySpan<int> row = rows[member].AsSpan(source, inflow.Length);
            for (int i = 0; i < inflow.Length; i++)
                inflow[i] += mass[i] * flows[row[i] + own];
        }
    }
}
