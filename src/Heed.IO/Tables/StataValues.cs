using System.Globalization;
using System.Text.RegularExpressions;
using Heed.Data;

namespace Heed.IO.Tables;

/// <summary>What a Stata variable's numbers stand for: dates, by its format, or categories, by its value labels.</summary>
internal static partial class StataValues
{
    private static readonly DateTime Epoch = new(1960, 1, 1);

    // The months, as yyyyMM, that began after a leap second. Only the format %tC counts those seconds.
    private const string AfterLeapSeconds =
        "197207 197301 197401 197501 197601 197701 197801 197901 198001 198107 198207 198307 198507 198801 "
        + "199001 199101 199207 199307 199407 199601 199707 199901 200601 200901 201207 201507 201701";

    private static readonly DateTime[] Leaps =
    [
        .. AfterLeapSeconds.Split(' ').Select(month => DateTime.ParseExact(month, "yyyyMM", CultureInfo.InvariantCulture)),
    ];

    public static Column Interpret(Column numbers, string format, Dictionary<double, string>? labels)
    {
        if (Calendar(format) is { } dateOf)
            return AsText(numbers, value => WriteDate(value, dateOf));
        double[] present = labels is null ? [] : [.. numbers.Values!.Where(double.IsFinite).Distinct().Order()];
        double[] labelled = [.. present.Where(value => labels!.GetValueOrDefault(value, "") != "")];
        if (labelled.Length == 0)
            return numbers;
        string examples = Words.List(labelled.Select(value => $"{Words.Exact(value)} is {Words.Quote(labels![value])}"), most: 4);
        if (labelled.DistinctBy(value => labels![value]).Count() < present.Length)
            return numbers with
            {
                Caveat = $"is read as numbers, since not every value has a label of its own: {examples}.",
                NonAnswers = [.. labelled.Where(value => NoAnswer().IsMatch(labels![value]))],
            };
        Column texts = AsText(numbers, value => labels![value]) with { Codes = labelled.ToDictionary(value => labels![value]) };
        return texts.LabelsHideCodes ? texts with { Caveat = $"is read by its labels, not by its codes ({examples})." } : texts;
    }

    [GeneratedRegex(
        @"^[-0-9.: ]*(refus|missing|unknown|don.?t know|do not know|dk\b|n/?a$"
            + "|no (answer|response)|not (applicable|asked|answered|stated))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NoAnswer();

    private static Column AsText(Column numbers, Func<double, string> write) =>
        numbers with
        {
            Texts = [.. numbers.Values!.Select(value => double.IsFinite(value) ? write(value) : "")],
            Values = null,
        };

    private static string WriteDate(double value, Func<double, DateTime> dateOf)
    {
        try
        {
            return DateText.Write(dateOf(value));
        }
        catch (ArgumentOutOfRangeException)
        {
            return Words.Exact(value);
        }
    }

    // A week, month, quarter or half-year stands for its first day.
    private static Func<double, DateTime>? Calendar(string format) =>
        format.AsSpan().TrimStart("%-") switch
        {
            ['d', ..] or ['t', 'd', ..] => Epoch.AddDays,
            ['t', 'c', ..] => Epoch.AddMilliseconds,
            ['t', 'C', ..] => WithoutLeapSeconds,
            ['t', 'w', ..] => weeks =>
                Epoch.AddYears((int)Math.Floor(weeks / 52)).AddDays(7 * (Math.Floor(weeks) - 52 * Math.Floor(weeks / 52))),
            ['t', 'm', ..] => months => Epoch.AddMonths((int)Math.Floor(months)),
            ['t', 'q', ..] => quarters => Epoch.AddMonths((int)(3 * Math.Floor(quarters))),
            ['t', 'h', ..] => halves => Epoch.AddMonths((int)(6 * Math.Floor(halves))),
            _ => null,
        };

    private static DateTime WithoutLeapSeconds(double milliseconds)
    {
        DateTime time = Epoch.AddMilliseconds(milliseconds);
        foreach (DateTime leap in Leaps)
            time = time >= leap ? time.AddSeconds(-1) : time;
        return time;
    }
}
