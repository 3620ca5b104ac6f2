using System.Globalization;

namespace Heed;

/// <summary>Numbers, lists and suggestions as they appear in messages, whatever the machine's locale.</summary>
internal static class Words
{
    private const int LongestQuote = 80;

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => (value + 0.0).ToString(CultureInfo.InvariantCulture);

    /// <summary>A number to a few significant digits, without an exponent at everyday sizes.</summary>
    public static string Number(double value, int digits = 3)
    {
        double size = Math.Abs(value);
        if (size == 0 || !double.IsFinite(size))
            return Exact(value);
        if (size is < 1e-4 or >= 1e12)
            return value.ToString("0." + new string('#', digits - 1) + "e+0", CultureInfo.InvariantCulture);
        int decimals = Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(size)));
        return value.ToString("#,0." + new string('#', decimals), CultureInfo.InvariantCulture);
    }

    public static string Decimals(double value, int places) => value.ToString("F" + Exact(places), CultureInfo.InvariantCulture);

    /// <summary>A term or a parameter's name without the spaces and backticks that users may or may not write.</summary>
    public static string Squeezed(string name) => string.Concat(name.Where(letter => letter is not (' ' or '`')));

    public static string Percent(double share) => Number(100 * share) + "%";

    public static string Count(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => $"{Count(count)} {noun}{(count == 1 ? "" : "s")}";

    public static string Quote(string text) => text.Length <= LongestQuote ? $"'{text}'" : $"'{text[..LongestQuote]}...'";

    /// <summary>"a, b and c", cut short where the list is long.</summary>
    public static string List(IEnumerable<string> items, string last = "and", int most = 12)
    {
        string[] all = [.. items];
        if (all.Length > most)
            return $"{string.Join(", ", all.Take(most))} {last} {Count(all.Length - most)} more";
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} {last} {all[^1]}";
    }

    /// <summary>"Did you mean 'x'? " where one of the known names is close; otherwise empty.</summary>
    public static string Suggest(string given, IEnumerable<string> known)
    {
        int allowed = 1 + given.Length / 3;
        string? nearest = null;
        foreach (string candidate in given.Length > 200 ? [] : known)
        {
            if (Math.Abs(candidate.Length - given.Length) > allowed)
                continue;
            int distance = EditDistance(given.ToUpperInvariant(), candidate.ToUpperInvariant());
            if (distance <= allowed && distance < Math.Max(given.Length, candidate.Length))
                (nearest, allowed) = (candidate, distance - 1);
        }
        return nearest is null ? "" : $"Did you mean {Quote(nearest)}? ";
    }

    /// <summary>The remedy for a name that is not among the known ones.</summary>
    public static string Choose(string given, IEnumerable<string> known)
    {
        string[] names = [.. known];
        return names.Length == 0 ? "Remove it." : $"{Suggest(given, names)}Use {List(names.Select(Quote), "or", most: 20)}.";
    }

    private static int EditDistance(string first, string second)
    {
        int[] row = [.. Enumerable.Range(0, second.Length + 1)];
        foreach (char letter in first)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= second.Length; j++)
            {
                int replaced = diagonal + (letter == second[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replaced, 1 + Math.Min(row[j], row[j - 1]));
            }
        }
        return row[^1];
    }
}
