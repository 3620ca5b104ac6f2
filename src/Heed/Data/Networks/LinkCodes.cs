using Heed.Diagnostics;

namespace Heed.Data;

/// <summary>Among small weights, values such as 10 or 99 are more often codes than weights.</summary>
internal static class LinkCodes
{
    /// <summary>Refuses the well-known codes until [data] no_link is given, and warns of a value that only may be one.</summary>
    /// <param name="weights">Weights that were read, with 0 for those declared to be no link.</param>
    /// <param name="cellOf">The cell of a position among them.</param>
    /// <param name="warnings">Receives the warning.</param>
    public static void Check(List<double> weights, Func<int, (Column Column, int Row)> cellOf, ICollection<Diagnostic> warnings)
    {
        bool isBinary = weights.TrueForAll(weight => weight is 0 or 1 or 9 or 10 or 11 || IsLarge(weight));
        bool isSmall = weights.TrueForAll(weight => weight <= 11 || IsLarge(weight));
        int first = weights.FindIndex(weight => (isBinary && weight is 9 or 10) || (isSmall && IsLarge(weight)));
        if (first >= 0 && cellOf(first) is ({ Origin.Declared.NoLink: null } column, var row))
        {
            string meaning = weights[first] == 10 ? "an impossible link, as in RSiena" : "an unknown link";
            throw column.Error(
                row,
                $"could be a weight, or a code for {meaning}.",
                $"Set [data] no_link = [{Words.Exact(weights[first])}] to read it as no link, or no_link = [] to read it "
                    + "as a link."
            );
        }

        // An empty no_link says that there are no codes. RSiena's 11 is a link.
        static bool IsHigh(double weight) => weight is 8 or 9 or 10 || IsLarge(weight);
        static bool IsRating(double weight) => weight is 1 or 2 or 3 or 4 or 5;
        bool standsApart =
            weights.Exists(IsRating) && weights.TrueForAll(weight => weight is 0 or 11 || IsRating(weight) || IsHigh(weight));
        if (standsApart && weights.FindIndex(IsHigh) is var high and >= 0 && cellOf(high) is var (cells, at))
        {
            if (cells.Origin.Declared.NoLink is not [])
                warnings.Add(EdgeListText.WeightLikeCode(cells.Origin, weights[high], at));
        }
    }

    private static bool IsLarge(double weight) => weight is 77 or 88 or 98 or 99 or 888 or 998 or 999 or 9999;
}
