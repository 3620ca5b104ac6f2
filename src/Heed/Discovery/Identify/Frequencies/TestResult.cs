namespace Heed.Identify;

/// <summary>The outcome of a test. The sign is that of the difference, where it has one.</summary>
internal readonly record struct TestResult(double PValue, int Sign)
{
    /// <summary>Simes's test that any of several differences is real; null if none could be tested.</summary>
    public static TestResult? Any(IEnumerable<TestResult?> tests)
    {
        TestResult[] sorted = [.. tests.OfType<TestResult>().OrderBy(test => test.PValue)];
        return sorted.Length == 0
            ? null
            : sorted[0] with
            {
                PValue = sorted.Select((test, rank) => test.PValue * sorted.Length / (rank + 1)).Min(),
            };
    }

    /// <summary>The largest p-value that is a discovery by the rule of Benjamini and Hochberg; -1 if none is.</summary>
    public static double DiscoveryLevel(IEnumerable<TestResult?> tests, double rate)
    {
        double[] sorted = [.. tests.OfType<TestResult>().Select(test => test.PValue).Order()];
        return sorted.Where((pValue, rank) => pValue <= rate * (rank + 1) / sorted.Length).DefaultIfEmpty(-1).Max();
    }
}
