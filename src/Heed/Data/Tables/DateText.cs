using System.Globalization;
using System.Text.RegularExpressions;

namespace Heed.Data;

/// <summary>The usual spellings of dates and times. The year has four digits, and a time with a zone is moved to UTC.</summary>
internal static partial class DateText
{
    private const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;

    private const string Time = """
        ((T|,?\ +)(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(:(?<second>[0-9]{2})([.,](?<fraction>[0-9]{1,7})[0-9]*)?)?
        \s?(?<half>[AP]M)?\ ?(Z|UTC|GMT)?(?<zone>[-+][0-9]{2}(:?[0-9]{2})?)?)?$
        """;

    private const RegexOptions Loose =
        RegexOptions.IgnoreCase
        | RegexOptions.CultureInvariant
        | RegexOptions.IgnorePatternWhitespace
        | RegexOptions.ExplicitCapture;

    private static readonly string[] IsoFormats = ["yyyy-M-d", "yyyy-M-d H:mm:ss.FFFFFFFK", "yyyy-M-d'T'H:mm:ss.FFFFFFFK"];

    /// <summary>Reads a date that can mean one thing only: the year comes first, or the month is a word.</summary>
    public static DateTime? Parse(string text) =>
        ParseIso(text) ?? (Plain().Match(text) is { Success: true } match ? Assemble(match, "day", "month") : null);

    /// <summary>Reads a date whose meaning depends on the order, such as 03/04/2020 or 20200403.</summary>
    public static DateTime? Parse(string text, DateOrder order) =>
        (order == DateOrder.YearFirst ? Compact() : YearLast()).Match(text) is not { Success: true } match ? null
        : order == DateOrder.MonthFirst ? Assemble(match, "month", "day")
        : Assemble(match, "day", "month");

    public static bool HasYearLast(string text) => YearLast().IsMatch(text);

    /// <summary>The date in ISO 8601 form, without the time at midnight.</summary>
    public static string Write(DateTime date) =>
        date.ToString(
            date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd'T'HH:mm:ss.FFFFFF",
            CultureInfo.InvariantCulture
        );

    private static DateTime? ParseIso(string text) =>
        DateTime.TryParseExact(text, IsoFormats, CultureInfo.InvariantCulture, Utc, out DateTime date) ? date : null;

    private static DateTime? Assemble(Match match, string dayGroup, string monthGroup)
    {
        string Part(string name, string absent) => match.Groups[name] is { Success: true } group ? group.Value : absent;
        string month = Part(monthGroup, "");
        if (char.IsLetter(month[0]))
        {
            string[] names = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames;
            month = Words.Exact(1 + Array.FindIndex(names, name => name.StartsWith(month, StringComparison.OrdinalIgnoreCase)));
        }
        int hour = int.Parse(Part("hour", "0"), CultureInfo.InvariantCulture);
        if (Part("half", "") is [var half, _])
            hour = hour > 12 ? 24 : hour % 12 + (half is 'p' or 'P' ? 12 : 0);
        string zone = Part("zone", "");
        return ParseIso(
            $"{Part("year", "")}-{month}-{Part(dayGroup, "1")} {Words.Exact(hour)}:{Part("minute", "00")}:{Part("second", "00")}"
                + $".{Part("fraction", "0")}{(zone.Length == 3 ? zone + ":00" : zone)}"
        );
    }

    [GeneratedRegex(
        """
            ^((?<year>[0-9]{4})[-/.](?<month>[0-9]{1,2})[-/.](?<day>[0-9]{1,2})
            |(?<year>[0-9]{4})-(?<month>[0-9]{2})
            |(?<day>[0-9]{1,2})[-/\ ]?(?<month>[a-z]{3,9})[-/\ ]?(?<year>[0-9]{4})
            |(?<month>[a-z]{3,9})\.?\ (?<day>[0-9]{1,2}),?\ (?<year>[0-9]{4}))
            """ + Time,
        Loose
    )]
    private static partial Regex Plain();

    [GeneratedRegex("^(?<day>[0-9]{1,2})[-/.](?<month>[0-9]{1,2})[-/.](?<year>[0-9]{4})" + Time, Loose)]
    private static partial Regex YearLast();

    [GeneratedRegex("^(?<year>(19|20)[0-9]{2})(?<month>[0-9]{2})(?<day>[0-9]{2})$", Loose)]
    private static partial Regex Compact();
}
