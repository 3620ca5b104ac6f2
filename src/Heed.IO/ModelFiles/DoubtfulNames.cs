using System.Text.RegularExpressions;
using Heed.Data;
using Heed.IO.Tables;

namespace Heed.IO.Studies;

/// <summary>Reports names that often stand for no one, but can be real: Total and All are brands, too.</summary>
internal static partial class DoubtfulNames
{
    private static readonly HashSet<string> CaptionWords =
    [
        .. (
            "respondent ego alter friend name id from to source target sender receiver nominator nominee person student pupil "
            + "agent peer actor partner contact user follower market state region county city neighbor neighbour"
        ).Split(' '),
    ];

    /// <summary>Checks the names of one kind, such as "agent" or "product".</summary>
    public static void Check(string kind, Column column, Reading reading)
    {
        foreach (int row in Identifiers.FirstRows(column))
        {
            string name = column.Text(row);

            // Elsewhere than among products, these are refused. There, "none" is the usual outside option.
            bool isOddProduct =
                kind == "product"
                && !column.IsMissing(row)
                && !name.Equals("none", StringComparison.OrdinalIgnoreCase)
                && (Identifiers.IsRemark(name) || Identifiers.StandsForMissing(column, row));
            if (isOddProduct || Everyone().IsMatch(name))
                reading.Note(
                    "doubtful_name",
                    $"{Words.Quote(name)} on line {Words.Exact(column.Origin.LineOf(row))} is read as "
                        + $"{(kind is "agent" or "occasion" ? "an" : "a")} {kind}. If it marks totals or a missing value, remove "
                        + $"such rows; if it is a real name, set [data] names = [\"{name}\"]."
                );
        }
    }

    /// <summary>Checks the first row of links whose ends no table lists. Above numbers, a second header is refused.</summary>
    public static void CheckCaption(Column own, Column other, Reading reading)
    {
        if (own.Length < 3 || own.Origin.Declared.Names.Contains(own.Text(0)))
            return;
        string[] first = [own.Text(0), other.Text(0)];
        IEnumerable<string> rest = own.Rows.Skip(1).SelectMany(row => new[] { own.Text(row), other.Text(row) });
        static bool HasDigit(string name) => name.Any(char.IsAsciiDigit);
        bool isOdd = first.Any(name => HeaderWords.Of(name).Any(CaptionWords.Contains)) || rest.All(HasDigit);
        if (isOdd && !first.Any(HasDigit) && !rest.Any(first.Contains))
            reading.Note(
                "doubtful_name",
                $"line {Words.Exact(own.Origin.LineOf(0))} is read as a link between {Words.Quote(first[0])} and "
                    + $"{Words.Quote(first[1])}, who have no other. If it is a second header, remove it; if not, set "
                    + $"[data] names = [\"{first[0]}\"]."
            );
    }

    [GeneratedRegex(
        @"^(all([\ _](\p{L}+s|people|staff|combined))?|every(one|body)):?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Everyone();
}
