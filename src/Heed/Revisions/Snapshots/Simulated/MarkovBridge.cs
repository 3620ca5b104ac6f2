using System.Runtime.InteropServices;
using Heed.Numerics;

namespace Heed.Snapshots;

/// <summary>
/// One agent's choices as a chain with constant rates. It draws paths between given ends by uniformization (Hobolth and Stone
/// 2009): the number of steps, their times, and then the choice after each.
/// </summary>
internal sealed class MarkovBridge
{
    // A draw expects no more than two steps, so 26 of them have a chance below 1e-19.
    private const double MostExpected = 2;
    private const int MostSteps = 26;

    private readonly int size;
    private readonly double[][] steps;
    private readonly double[] logRates;
    private readonly double[] leaving;
    private readonly double pace;

    // [end + 1][n * size + u]: the chance of being at the end after n steps from u.
    private readonly double[]?[] reaches;

    /// <param name="rates">[u][v]: the rate of changing from u to v. 0 forbids the move; the diagonal is not read.</param>
    public MarkovBridge(double[][] rates)
    {
        size = rates.Length;
        leaving = [.. rates.Select((row, u) => row.Where((_, v) => v != u).Sum())];
        pace = 1.05 * leaving.Max();
        steps = [.. rates.Select((row, u) => row.Select((rate, v) => v == u ? 1 - leaving[u] / pace : rate / pace).ToArray())];
        logRates = [.. rates.SelectMany(row => row).Select(rate => Math.Log(rate))];
        reaches = new double[size + 1][];
    }

    /// <summary>The longest time that one draw may span.</summary>
    public double LongestSpan => MostExpected / pace;

    /// <summary>The chance of being on an alternative after any length of time, from each start.</summary>
    public double[] Reach(int end, double time)
    {
        (double[] power, var sum) = (Dense.Unit(size, end), new double[size]);
        foreach (double weight in PoissonWeights.Of(pace * time, needed: 1))
        {
            Dense.AddScaled(sum, weight, power);
            power = Dense.Apply(steps, power);
        }
        return sum;
    }

    /// <summary>Draws a stretch. An end that is <see cref="Panel.Unseen"/> is free; a free start follows the shares.</summary>
    public void Draw(Jump from, Jump to, double[] shares, RandomStream random, List<Jump> stretch)
    {
        double[] reach = reaches[to.Choice + 1] ??= Reaches(to.Choice);
        double expected = pace * (to.Time - from.Time);
        Span<double> byCount = stackalloc double[MostSteps];
        Span<double> byChoice = stackalloc double[size];
        int counts = 0;
        for (double poisson = 1, sum = 0; counts < MostSteps && poisson > 1e-12 * sum; poisson *= expected / ++counts)
        {
            double chance =
                from.Choice == Panel.Unseen
                    ? Dense.Dot(shares, reach.AsSpan(counts * size, size))
                    : reach[counts * size + from.Choice];
            sum += byCount[counts] = poisson * chance;
        }
        int count = random.Pick(byCount[..counts]),
            choice = from.Choice == Panel.Unseen ? Next(shares, reach, count, byChoice, random) : from.Choice;

        stretch.Clear();
        stretch.Add(new Jump(from.Time, choice));
        Span<double> times = byCount[..count];
        foreach (ref double time in times)
            time = random.Uniform(from.Time, to.Time);
        times.Sort();
        for (int step = 0; step < count; step++)
        {
            choice = Next(steps[choice], reach, count - step - 1, byChoice, random);

            // A time that rounds onto the start would be read as before the stretch.
            if (choice != CollectionsMarshal.AsSpan(stretch)[^1].Choice)
                stretch.Add(new Jump(Math.Clamp(times[step], Math.BitIncrement(from.Time), to.Time), choice));
        }
    }

    /// <summary>The log-density of a stretch given its start, before conditioning on its end.</summary>
    public double LogDensity(ReadOnlySpan<Jump> stretch, double from, double to)
    {
        double sum = 0;
        for (int i = 1; i < stretch.Length; i++)
        {
            sum +=
                logRates[stretch[i - 1].Choice * size + stretch[i].Choice]
                - leaving[stretch[i - 1].Choice] * (stretch[i].Time - from);
            from = stretch[i].Time;
        }
        return sum - leaving[stretch[^1].Choice] * (to - from);
    }

    private int Next(double[] chances, double[] reach, int stepsLeft, Span<double> weights, RandomStream random)
    {
        for (int v = 0; v < size; v++)
            weights[v] = chances[v] * reach[stepsLeft * size + v];
        return random.Pick(weights);
    }

    private double[] Reaches(int end)
    {
        var reach = new double[MostSteps * size];
        for (int u = 0; u < size; u++)
            reach[u] = end == Panel.Unseen || u == end ? 1 : 0;
        for (int cell = size; cell < reach.Length; cell++)
            reach[cell] = Dense.Dot(steps[cell % size], reach.AsSpan((cell / size - 1) * size, size));
        return reach;
    }
}
