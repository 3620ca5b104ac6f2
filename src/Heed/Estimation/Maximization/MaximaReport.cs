using Heed.Data;
using Heed.Diagnostics;
using Heed.Results;

namespace Heed.Estimation;

/// <summary>Lists the distinct maxima of a fit, and says where a close one tells another story.</summary>
internal static class MaximaReport
{
    private const int MostStories = 3;

    /// <summary>The tables; none where every start ended on one maximum.</summary>
    public static IEnumerable<ResultTable> Tables(Maxima maxima, Surface surface)
    {
        IReadOnlyList<LocalMaximum> listed = maxima.Highest;
        if (listed.Count < 2)
            yield break;
        Table values = new Table()
            .With("maximum", listed.Select((_, rank) => rank + 1))
            .With("log_likelihood", listed.Select(one => one.Value))
            .With("behind", listed.Select(one => listed[0].Value - one.Value))
            .With("starts", listed.Select(one => one.Starts));
        string title = maxima.AreRough ? "The maximum, and where other starts came to rest" : "The highest distinct maxima";
        yield return new ResultTable("maxima", title, values);
        Table points = listed
            .Index()
            .Aggregate(new Table().With("parameter", surface.Parameters.Select(parameter => parameter.Name)), (table, one) =>
                table.With($"maximum_{Words.Exact(one.Index + 1)}", surface.Likelihood.AsReported(one.Item.Point))
            );
        yield return new ResultTable("maxima_estimates", "The parameters at each maximum", points) { Shown = 0 };
    }

    /// <summary>Whether a warning is one of those below.</summary>
    public static bool IsOwn(Diagnostic warning) => warning.Code is "better_maximum_possible" or "rival_maximum";

    /// <summary>The warning that the search may have missed the highest maximum.</summary>
    public static IEnumerable<Diagnostic> WarningsOf(Maxima maxima)
    {
        LocalMaximum best = maxima.Highest[0];
        if (maxima.IsCutShort)
            yield return MaximaText.StillAppearing(maxima.Starts);
        else if (maxima.Starts > 1 && best.Starts <= 1)
            yield return MaximaText.SeldomReached(maxima.Starts, best.Starts);
    }

    /// <summary>The warnings on close maxima that lie outside some parameter's interval.</summary>
    public static IEnumerable<Diagnostic> Stories(Maxima maxima, Surface surface, IReadOnlyList<ParameterEstimate> rows)
    {
        LocalMaximum best = maxima.Highest[0];
        var stories = maxima
            .Highest.Skip(1)
            .Where(rival => rival.Value > best.Value - Maxima.Close)
            .Select(rival => (Rival: rival, Changes: Changes(rival, surface, rows)))
            .Where(story => story.Changes.Length > 0)
            .ToArray();
        var told = stories
            .Take(1)
            .Union(stories.OrderByDescending(story => story.Rival.Starts))
            .Take(maxima.AreRough ? 1 : MostStories);
        foreach ((LocalMaximum rival, RivalValue[] changes) in told.OrderByDescending(story => story.Rival.Value))
            yield return MaximaText.AnotherStory(rival.Value, best.Value - rival.Value, changes, maxima.AreRough);
    }

    // Slopes come before constants, and changes of sign before changes of size.
    private static RivalValue[] Changes(LocalMaximum rival, Surface surface, IReadOnlyList<ParameterEstimate> rows)
    {
        double[] theirs = surface.Likelihood.AsReported(rival.Point),
            ours = surface.Likelihood.AsReported([.. rows.Select(row => row.Estimate)]);
        return
        [
            .. from row in rows.Index()
            let value = rival.Point[row.Index]
            where value < row.Item.Lower || value > row.Item.Upper
            let there = MaximaText.Size(theirs[row.Index], surface.IsDecisive(row.Index, value))
            let here = MaximaText.Size(ours[row.Index], surface.IsDecisive(row.Index, row.Item.Estimate))
            where there != here
            orderby row.Item.Name.Split('@')[0] is var name
                && (name.EndsWith(']') || name.EndsWith(".Intercept", StringComparison.Ordinal)), theirs[row.Index]
                * ours[row.Index]
                > 0, Math.Abs(value - row.Item.Estimate) / row.Item.StdError descending
            select new RivalValue(row.Item.Name, there, here),
        ];
    }

    /// <summary>A later fit that only refined the best maximum, with all that the first found of the others.</summary>
    public static FitResult Refined(FitResult first, FitResult later) =>
        later with
        {
            Starts = first.Starts,
            StartsAtBest = first.StartsAtBest,
            Parts = [.. later.Parts, .. first.Parts.ExceptBy(later.Parts.Select(part => part.Name), part => part.Name)],
            CodedWarnings = [.. later.CodedWarnings, .. first.CodedWarnings.Where(IsOwn)],
        };
}
