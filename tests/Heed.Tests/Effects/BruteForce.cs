using Heed.Data;
using Heed.Estimation;

namespace Heed.Tests.Effects;

/// <summary>
/// Integrates random effects on a plain grid, with models that have none. A covariate "mine" marks one unit, so its coefficient
/// is that unit's effect, and what it changes in the whole log-likelihood is what it changes in the unit's.
/// </summary>
internal sealed record BruteForce(double LogLikelihood, Dictionary<(string Unit, int Effect), double> Means)
{
    /// <param name="units">The names of the units.</param>
    /// <param name="bind">The plain model, with "mine" marking a unit.</param>
    /// <param name="values">Its other parameters.</param>
    /// <param name="effects">For each effect, the coefficient that stands for it, and its standard deviation.</param>
    public static BruteForce Over(
        IEnumerable<string> units,
        Func<string, Problem> bind,
        IReadOnlyDictionary<string, double> values,
        params (string Coefficient, double Spread)[] effects
    )
    {
        (double step, int steps) = effects.Length switch { 1 => (0.1, 70), 2 => (0.35, 17), _ => (0.6, 8) };
        double[][] grid =
        [
            .. effects.Aggregate<(string, double), IEnumerable<double[]>>(
                [
                    [],
                ],
                (points, _) =>
                    from point in points
                    from k in Enumerable.Range(-steps, 2 * steps + 1)
                    select (double[])[.. point, k * step]
            ),
        ];
        (double sum, double atZero, Dictionary<(string, int), double> means) = (0, 0, []);
        foreach (string unit in units)
        {
            Problem problem = bind(unit);
            Dictionary<string, double> point = problem.ParameterNames.ToDictionary(name => name, values.GetValueOrDefault);
            atZero = problem.Evaluate(point).LogLikelihood;
            double Mass(double[] z)
            {
                for (int k = 0; k < z.Length; k++)
                    point[effects[k].Coefficient] = effects[k].Spread * z[k];
                double change = problem.Evaluate(point, new RunOptions { Threads = 1 }).LogLikelihood - atZero;
                return Math.Exp(change - z.Sum(one => one * one) / 2) * Math.Pow(step / Math.Sqrt(Math.Tau), z.Length);
            }
            double[] masses = Array.ConvertAll(grid, Mass);
            sum += Math.Log(masses.Sum());
            for (int k = 0; k < effects.Length; k++)
                means[(unit, k)] = effects[k].Spread * grid.Zip(masses, (z, mass) => z[k] * mass).Sum() / masses.Sum();
        }
        return new BruteForce(atZero + sum, means);
    }

    public static Table Marking(Table table, string column, string unit) =>
        table.With("mine", table.Text(column).Select(name => name == unit ? 1 : 0));

    /// <summary>Arbitrary values of moderate size, the same for the same name.</summary>
    public static Dictionary<string, double> Values(Problem problem) =>
        problem.ParameterNames.ToDictionary(
            name => name,
            name =>
                name.Contains("sd(", StringComparison.Ordinal) ? 0.8
                : name.Contains("table", StringComparison.Ordinal) ? 0.6
                : 0.7 * Math.Cos(name.Sum(letter => letter))
        );

    /// <summary>
    /// Asserts the model's value and gradient, and its posterior means where it is fitted with all parameters held.
    /// </summary>
    public void Confirms(Problem problem, Dictionary<string, double> values, double within = 1e-6)
    {
        Expect.Close(LogLikelihood, problem.Evaluate(values).LogLikelihood, 0, within);
        Expect.GradientMatches(problem, values);
        Table table = problem.Fit(new FitOptions { Fixed = values }).Tables["random_effects"];
        List<string> effects = [.. table.Text("effect").Distinct()];
        Assert.Equal(Means.Count, table.RowCount);
        foreach ((string effect, string unit, double mean) in table.Text("effect").Zip(table.Text("unit"), table.Numbers("mean")))
            Expect.Close(Means[(unit, effects.IndexOf(effect))], mean, 0, Math.Max(1e-4, 2 * within), $"{effect} of {unit}");
    }
}
