using Heed.Data;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Simulation;

/// <summary>Draws columns from distributions written as text, such as <c>normal(0, 1)</c>.</summary>
internal static class CovariateGenerator
{
    private const string Forms =
        "Use normal(mean, sd), lognormal(mu, sigma), uniform(low, high), bernoulli(p), poisson(mean up to 10000) or "
            + "category('a', 'b').";

    /// <summary>
    /// The table with one more column for each distribution. A column's draws depend on the seed and its name only.
    /// </summary>
    public static Table Add(
        Table table,
        IReadOnlyDictionary<string, string> distributions,
        long seed,
        string section = "simulate.covariates"
    )
    {
        IEnumerable<int> rows = Enumerable.Range(0, table.RowCount);
        foreach ((string name, string text) in distributions)
        {
            string key = $"{section}.{name}";
            if (table.Named(name) is not null)
                throw InputException.AtKey(
                    key,
                    $"There already is a column {Words.Quote(name)}.",
                    "Give the generated one another name."
                );
            var random = new RandomStream(seed, key);
            var call = FormulaParser.Parse(text, key) as Expression.Call;
            if (
                call is { Function: "category" }
                && call.Arguments.All(argument => argument is Expression.Quoted { Value.Length: > 0 })
            )
            {
                table = table.With(
                    name,
                    rows.Select(_ => ((Expression.Quoted)call.Arguments[random.Below(call.Arguments.Count)]).Value)
                );
                continue;
            }
            Func<double> draw = Sampler(call, random)
                ?? throw InputException.AtKey(key, $"{Words.Quote(text)} is not a valid distribution.", Forms);
            table = table.With(name, rows.Select(_ => draw()));
        }
        return table;
    }

    private static Func<double>? Sampler(Expression.Call? call, RandomStream random) =>
        (call?.Function, call?.Arguments.Select(Constant).ToArray()) switch
        {
            ("normal", [{ } mean, >= 0 and var sd]) => () => mean + sd * random.Normal(),
            ("lognormal", [{ } mu, >= 0 and var sigma]) => () => Math.Exp(mu + sigma * random.Normal()),
            ("uniform", [{ } low, { } high]) when low <= high => () => random.Uniform(low, high),
            ("bernoulli", [>= 0 and <= 1 and var chance]) => () => random.Uniform() < chance ? 1 : 0,
            ("poisson", [>= 0 and <= 10_000 and var mean]) => () => Arrivals(mean, random),
            _ => null,
        };

    private static double? Constant(Expression argument) =>
        argument switch
        {
            Expression.Number number when double.IsFinite(number.Value) => number.Value,
            Expression.Unary { Operator: "-" } minus => -Constant(minus.Operand),
            _ => null,
        };

    private static int Arrivals(double time, RandomStream random)
    {
        int count = 0;
        while ((time -= random.Exponential()) > 0)
            count++;
        return count;
    }
}
