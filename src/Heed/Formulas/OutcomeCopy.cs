using Heed.Data;
using MathNet.Numerics.Statistics;

namespace Heed.Formulas;

/// <summary>Tells whether a covariate is an outcome under another name, recoded or in another unit.</summary>
internal static class OutcomeCopy
{
    // With fewer rows that repeat a value, or fewer distinct values on a line, chance could make the match.
    private const int FewestRepeats = 8,
        FewestValues = 5;

    // A copy in another unit may be rounded.
    private const double Collinear = 0.9999;

    // So many points settle a line, and the check then costs large data nothing.
    private const int MostPoints = 1000;

    /// <summary>Compares two columns on these pairs of their rows. Rows without an outcome are left out.</summary>
    public static bool Is(Column covariate, Column outcome, IEnumerable<(int Own, int Outcome)> rows)
    {
        rows = rows.Where(pair => !outcome.IsMissing(pair.Outcome));
        return IsRecoded(covariate, outcome, rows) || IsRescaled(covariate, outcome, rows);
    }

    private static bool IsRecoded(Column covariate, Column outcome, IEnumerable<(int Own, int Outcome)> rows)
    {
        (Dictionary<string, string> outcomeOf, HashSet<string> taken, int count) = ([], [], 0);
        foreach ((int own, int row) in rows)
        {
            (string value, string result) = (covariate.Text(own), outcome.Text(row));
            if (outcomeOf.TryAdd(value, result) ? !taken.Add(result) : outcomeOf[value] != result)
                return false;
            count++;
        }
        return taken.Count > 1 && count - taken.Count >= FewestRepeats;
    }

    private static bool IsRescaled(Column covariate, Column outcome, IEnumerable<(int Own, int Outcome)> rows)
    {
        static double ValueOf(Column column, int row) =>
            column.TryNumber(row, out double value) ? value
            : DateText.Parse(column.Text(row)) is { } date ? ((Moment)date).Value
            : double.NaN;

        // Where 0 stands for "never", it is not on the line of the times.
        (int Own, int Outcome)[] used = [.. rows.Where(pair => ValueOf(outcome, pair.Outcome) != 0).Take(MostPoints)];
        double[] results = Array.ConvertAll(used, pair => ValueOf(outcome, pair.Outcome));
        return results.Distinct().Count() >= FewestValues
            && Math.Abs(Correlation.Pearson(used.Select(pair => ValueOf(covariate, pair.Own)), results)) > Collinear;
    }
}
