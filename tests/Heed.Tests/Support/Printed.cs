using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Heed.Tests.Support;

/// <summary>A result as the tool printed it in JSON, to be checked against literal computations.</summary>
internal sealed partial class Printed(JsonNode json)
{
    public JsonNode Json => json;

    public string[] Findings => Texts("findings");

    public string[] Warnings => Texts("warnings");

    public double LogLikelihood => (double)json["log_likelihood"]!;

    public Dictionary<string, double> Estimates =>
        Rows("parameters").ToDictionary(row => (string)row["name"]!, row => (double)row["estimate"]!);

    /// <summary>Asserts that the sentence holds just these numbers, in this order, to the digits that it prints.</summary>
    public static void AssertNumbers(string sentence, params double[] expected)
    {
        string[] printed = [.. Number().Matches(sentence.Replace("95% interval", "")).Select(match => match.Value)];
        Assert.True(printed.Length == expected.Length, $"Expected {expected.Length} numbers in: {sentence}");
        foreach ((string text, double value) in printed.Zip(expected))
        {
            // A short number has lost its trailing zeros, so it is held to two digits at least.
            double unit = Math.Pow(10, text.Contains('.') ? text.IndexOf('.') + 1 - text.Length : 0);
            double allowed = 0.51 * Math.Min(unit, Math.Max(0.1 * Math.Abs(value), text.Contains('.') ? unit : 0));
            Expect.Close(value, double.Parse(text, CultureInfo.InvariantCulture), 1e-4, allowed, $"{text} in '{sentence}'");
        }
    }

    public JsonNode[] Rows(string table) => [.. json[table]!.AsArray().Select(row => row!)];

    public JsonNode Parameter(string name) => Rows("parameters").Single(row => (string)row["name"]! == name);

    public string Finding(string part) => Assert.Single(Findings, finding => finding.Contains(part, StringComparison.Ordinal));

    public string Warning(string part) => Assert.Single(Warnings, warning => warning.Contains(part, StringComparison.Ordinal));

    /// <summary>
    /// A function of the estimates and the ends of its 95% interval, by the delta method, each mapped at the end.
    /// </summary>
    public double[] Delta(Func<Dictionary<string, double>, double> quantity, Func<double, double> map)
    {
        Dictionary<string, double> estimates = Estimates;
        double[] slopes =
        [
            .. estimates.Select(entry =>
                Expect.Derivative(value => quantity(new(estimates) { [entry.Key] = value }), entry.Value)
            ),
        ];
        JsonNode[] covariance = Rows("covariance");
        double variance = slopes
            .Index()
            .Sum(i => slopes.Index().Sum(j => i.Item * j.Item * (double)covariance[i.Index][j.Index]!));
        (double value, double half) = (quantity(estimates), 1.959964 * Math.Sqrt(variance));
        return [map(value), map(value - half), map(value + half)];
    }

    /// <summary>The same in percent.</summary>
    public double[] Percent(Func<Dictionary<string, double>, double> quantity) => Delta(quantity, value => 100 * value);

    /// <summary>The same for a probability, whose interval is made in log-odds.</summary>
    public double[] Chance(Func<Dictionary<string, double>, double> chance) =>
        Delta(point => Math.Log(chance(point) / (1 - chance(point))), odds => 100 * Literal.Logistic(odds));

    [GeneratedRegex(@"(?<![\w\[.])[-+]?\d+(,\d{3})*(\.\d+)?")]
    private static partial Regex Number();

    private string[] Texts(string field) => [.. Rows(field).Select(text => (string)text!)];
}
