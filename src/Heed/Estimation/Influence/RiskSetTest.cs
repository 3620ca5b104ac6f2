using Heed.Data;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>
/// The score test of one column in Cox's (1972) partial likelihood: at each event, whoever has it against all in her stratum who
/// still wait. The other columns are controls, with coefficients estimated here.
/// </summary>
internal sealed class RiskSetTest
{
    private const int MostSteps = 25;

    private readonly List<Stratum> strata = [];
    private readonly int size;

    /// <summary>The tested column is number 0 of so many.</summary>
    public RiskSetTest(IEnumerable<IReadOnlyList<Wait>> waitsByStratum, int columns)
    {
        foreach (IReadOnlyList<Wait> waits in waitsByStratum)
        {
            double[] times = [.. waits.Where(wait => wait.HasEvent).Select(wait => wait.To).Distinct().Order()];
            Row[] rows =
            [
                .. waits
                    .Select(wait => new Row(SortedTimes.CountUpTo(times, wait.From), SortedTimes.CountUpTo(times, wait.To), wait))
                    .Where(row => row.First < row.End),
            ];
            if (rows.Length > 1)
                strata.Add(new Stratum(times.Length, rows));
        }

        size = Standardize(columns);
    }

    /// <summary>The z; NaN where the controls leave the column no variation within risk sets.</summary>
    public double Statistic()
    {
        if (size == 0)
            return double.NaN;
        var coefficients = new double[size];
        for (int step = 0; ; step++)
        {
            (double[] score, double[][] information) = Derivatives(coefficients);
            Func<double[], double[]> solve = Solver(information);
            double[] move = solve(score);
            if (Dense.Dot(move, score) < 1e-8 || step == MostSteps)
            {
                double[] projection = solve(information[0]);
                double variance = information[0][0] - Dense.Dot(projection, information[0]);
                return variance > 1e-8 * information[0][0]
                    ? (score[0] - Dense.Dot(projection, score)) / Math.Sqrt(variance)
                    : double.NaN;
            }

            Dense.AddScaled(coefficients, Math.Min(1, 1 / Dense.Largest(move)), move);
        }
    }

    /// <summary>Solves for the controls alone, leaving out directions that the risk sets do not determine.</summary>
    private Func<double[], double[]> Solver(double[][] information)
    {
        (double Value, double[] Vector)[] parts = size == 1 ? [] : Dense.Eigen([.. information.Skip(1).Select(row => row[1..])]);
        return right =>
        {
            var solution = new double[size];
            foreach ((double value, double[] vector) in parts)
            {
                if (value > 1e-9 * parts[^1].Value)
                    Dense.AddScaled(solution.AsSpan(1), Dense.Dot(vector, right.AsSpan(1)) / value, vector);
            }

            return solution;
        };
    }

    /// <summary>
    /// Keeps the columns that vary within risk sets, scaled to a spread of 1 there, and returns their number. It is 0 if the
    /// tested one is not among them.
    /// </summary>
    private int Standardize(int columns)
    {
        (var within, var squares, double events) = (new double[columns], new double[columns], 0);
        foreach (Stratum stratum in strata)
        {
            // A stratum has few of the columns where they are the levels of a category.
            Dictionary<int, (double[] Sums, double[] Squares)> steps = [];
            var counts = new double[stratum.Times + 1];
            foreach (Row row in stratum.Rows)
            {
                row.Spread(counts, 1);
                foreach ((int column, double value) in row.Wait.Entries)
                {
                    if (!steps.TryGetValue(column, out (double[] Sums, double[] Squares) own))
                        steps[column] = own = (new double[counts.Length], new double[counts.Length]);
                    row.Spread(own.Sums, value);
                    row.Spread(own.Squares, value * value);
                }
            }

            events += stratum.Times;
            foreach ((int column, (double[] Sums, double[] Squares) own) in steps)
            {
                (double count, double sum, double square) = (0, 0, 0);
                for (int time = 0; time < stratum.Times; time++)
                {
                    (count, sum, square) = (count + counts[time], sum + own.Sums[time], square + own.Squares[time]);
                    within[column] += square / count - sum * sum / (count * count);
                    squares[column] += square / count;
                }
            }
        }

        (var place, int kept) = (new int[columns], 0);
        for (int column = 0; column < columns; column++)
            place[column] = within[column] > 1e-11 * squares[column] && squares[column] > 0 ? kept++ : -1;
        foreach (Row row in strata.SelectMany(stratum => stratum.Rows))
        {
            row.Entries =
            [
                .. from entry in row.Wait.Entries
                where place[entry.Column] >= 0
                select new Entry(place[entry.Column], entry.Value / Math.Sqrt(within[entry.Column] / events)),
            ];
        }

        return place[0] < 0 ? 0 : kept;
    }

    private (double[] Score, double[][] Information) Derivatives(double[] coefficients)
    {
        (var score, double[][] information) = (new double[size], Dense.Diagonal(size, 0));
        foreach (Stratum stratum in strata)
            Add(stratum, coefficients, score, information);
        return (score, information);
    }

    private void Add(Stratum stratum, double[] coefficients, double[] score, double[][] information)
    {
        int times = stratum.Times;
        double[] risks = [.. stratum.Rows.Select(row => row.Entries.Sum(entry => entry.Value * coefficients[entry.Column]))];
        double highest = risks.Max();
        (var counts, var totals, var events, var sums) = (
            new double[times + 1],
            new double[times + 1],
            new double[times],
            new double[(times + 1) * size]
        );
        for (int i = 0; i < risks.Length; i++)
        {
            // The floor keeps a running sum from losing the least of the risks to rounding.
            (Row row, double risk) = (stratum.Rows[i], risks[i] = Math.Exp(Math.Max(-20, risks[i] - highest)));
            row.Spread(counts, 1);
            row.Spread(totals, risk);
            events[row.End - 1] += row.Wait.HasEvent ? 1 : 0;
            foreach ((int column, double value) in row.Entries)
            {
                sums[row.First * size + column] += risk * value;
                sums[row.End * size + column] -= risk * value;
                score[column] += row.Wait.HasEvent ? value : 0;
            }
        }

        (double count, double total, var sum, var hazard) = (0, 0, new double[size], new double[times + 1]);
        for (int time = 0; time < times; time++)
        {
            (count, total) = (count + counts[time], total + totals[time]);
            Dense.AddScaled(sum, 1, sums.AsSpan(time * size, size));
            Dense.AddScaled(score, -events[time] / total, sum);

            // Tied events are drawn from the risk set without replacement.
            double weight = count > 1 ? events[time] * (count - events[time]) / (count - 1) : 0;
            hazard[time + 1] = hazard[time] + weight / total;
            for (int column = 0; column < size; column++)
                Dense.AddScaled(information[column], -weight * sum[column] / (total * total), sum);
        }

        for (int i = 0; i < risks.Length; i++)
        {
            Row row = stratum.Rows[i];
            double weight = risks[i] * (hazard[row.End] - hazard[row.First]);
            foreach (Entry first in row.Entries)
            {
                foreach (Entry second in row.Entries)
                    information[first.Column][second.Column] += weight * first.Value * second.Value;
            }
        }
    }

    public readonly record struct Entry(int Column, double Value);

    /// <summary>
    /// Someone is at risk after one time and up to another, with these entries of a row, and may then have her event.
    /// </summary>
    public sealed record Wait(double From, double To, bool HasEvent, Entry[] Entries);

    private sealed record Stratum(int Times, Row[] Rows);

    /// <summary>A wait with the range of the stratum's times of events that it covers.</summary>
    private sealed record Row(int First, int End, Wait Wait)
    {
        public Entry[] Entries { get; set; } = [];

        public void Spread(double[] differences, double value)
        {
            differences[First] += value;
            differences[End] -= value;
        }
    }
}
