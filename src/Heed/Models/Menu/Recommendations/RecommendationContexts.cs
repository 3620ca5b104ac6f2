using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>Compares the recommendation policies on the menus as observed, and again in each context.</summary>
internal static class RecommendationContexts
{
    private const int MostCurves = 6;

    public static Analysis Answer(MenuAverages averages, MenuRecommendation question)
    {
        Context[] contexts = Context.AllOf(averages, question.At, "recommend.at", [question.Variable], "what is recommended");
        (string Name, Analysis Answer)[] all = Array.ConvertAll(contexts, context =>
            (context.Name, new Recommender(averages, question, context.System).Answer())
        );
        Analysis observed = all[0].Answer;
        if (all.Length == 1)
            return observed;
        return observed with
        {
            CodedFindings = [.. observed.CodedFindings, .. all.Skip(1).Select(one => Finding(one.Name, one.Answer, question))],
            CodedWarnings =
            [
                .. all.SelectMany(one => one.Answer.CodedWarnings)
                    .OrderByDescending(warning => warning.Values.GetValueOrDefault("most_recommended"))
                    .DistinctBy(warning => warning.Values.ContainsKey("most_recommended") ? warning.Code : warning.Message),
            ],
            Parts = [.. observed.Parts.Select(part => part.Name == "recommendations" ? part : Stacked(part, all))],
            Plots = [.. observed.Plots, .. Charts(all[1..], question)],
        };
    }

    private static ResultTable Stacked(ResultTable part, (string Name, Analysis Answer)[] all)
    {
        Table[] tables = Array.ConvertAll(all, one => one.Answer.Tables[part.Name]);
        Table stacked = new Table().With(
            "at",
            all.Zip(tables).SelectMany(one => Enumerable.Repeat(one.First.Name, one.Second.RowCount))
        );
        foreach (Column column in part.Table.Columns)
            stacked = column.Values is null
                ? stacked.With(column.Name, tables.SelectMany(table => table.Text(column.Name)))
                : stacked.With(column.Name, tables.SelectMany(table => table.Named(column.Name)!.Values!));
        return part with { Table = stacked, ShownColumns = ["at", .. part.ShownColumns] };
    }

    private static Interval[] Intervals(Table table, string value, string prefix = "") =>
        [
            .. Enumerable.Range(0, table.RowCount).Select(row => new Interval(
                table.Named(value)!.Values![row],
                table.Named($"{prefix}lower")!.Values![row],
                table.Named($"{prefix}upper")!.Values![row]
            )),
        ];

    // The second policy is the uniform one, and its rule is the first.
    private static Diagnostic Finding(string context, Analysis answer, MenuRecommendation question) =>
        answer.Tables["rules"].RowCount == 0
            ? answer.CodedFindings[0].About($"At {context}: ", "at", context)
            : RecommendationText.BestNumberAt(
                context,
                (int)answer.Tables["rules"].Numbers("number")[0],
                question.Revenue is null ? "sales" : "revenue",
                MenuAverages.Denoised(Intervals(answer.Tables["policies"], "gain")[1])
            );

    private static IEnumerable<Plot> Charts((string Name, Analysis Answer)[] contexts, MenuRecommendation question) =>
        from channel in ((string Column, string Prefix, string Title)[])
            [("mean", "", "in each context"), ("attention_only", "attention_", "through attention alone, in each context")]
        where contexts[0].Answer.Tables["curve"].Named(channel.Column) is not null
        select new Plot.Curves(
            $"The number of recommendations, {channel.Title}",
            "The mean over visitors, with the products picked at random. A band is a 95% interval."
                + (contexts.Length > MostCurves ? $" Only the first {MostCurves} contexts are drawn." : ""),
            RecommendationReport.XTitle,
            RecommendationReport.YTitle(question),
            [
                .. from context in contexts.Take(MostCurves)
                let curve = context.Answer.Tables["curve"]
                select Series.WithBand(context.Name, curve.Numbers("number"), Intervals(curve, channel.Column, channel.Prefix)),
            ]
        );
}
