using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Robustness;

/// <summary>A variant of the user's model, fitted to the same data.</summary>
internal sealed record RefittedModel(string Name, IReadOnlyList<Setting> Settings, Problem Problem, FitResult Fit);

/// <summary>The user's model on each of several placebo networks, of whose links a share is real all the same.</summary>
internal sealed record PlaceboFits(string Name, FitResult[] Fits, double ShareReal)
{
    /// <summary>A network with more real links is no placebo.</summary>
    public const double MostReal = 0.5;

    /// <summary>A term's estimates in rising order, from the fits that determine it.</summary>
    public double[] Of(string term) =>
        [
            .. from fit in Fits
            where fit.Converged && fit.Parameters.Any(row => row.Name == term && row.Status != ParameterStatus.Unidentified)
            orderby fit[term].Estimate
            select fit[term].IsInfinite ? fit[term].Estimate * double.PositiveInfinity : fit[term].Estimate,
        ];
}

/// <summary>The table, the chart and the findings of heed robust.</summary>
/// <param name="terms">The names of the peer terms.</param>
/// <param name="models">The user's model, and then its variants.</param>
/// <param name="placebos">The fits on placebo networks.</param>
/// <param name="strictest">The one of the models that allows for the most; null if it could not be fitted.</param>
internal sealed class RobustReport(
    string[] terms,
    IReadOnlyList<RefittedModel> models,
    PlaceboFits[] placebos,
    RefittedModel? strictest
)
{
    private const int MostTermsTold = 4;

    public Analysis ToAnalysis(IEnumerable<Diagnostic> warnings, Workers workers)
    {
        FitResult given = models[0].Fit;
        Row[] rows =
        [
            .. terms.SelectMany(term => models.Select(one => RowOf(one, term)).Concat(placebos.Select(one => RowOf(one, term)))),
        ];
        static double Finite(double value) => double.IsFinite(value) ? value : double.NaN;
        Table table = new Table()
            .With("parameter", rows.Select(row => row.Term))
            .With("model", rows.Select(row => row.Model))
            .With("note", rows.Select(row => row.Note))
            .With("estimate", rows.Select(row => Finite(row.Estimate.Value)))
            .With("std_error", rows.Select(row => row.Error))
            .With("lower", rows.Select(row => Finite(row.Estimate.Lower)))
            .With("upper", rows.Select(row => Finite(row.Estimate.Upper)));
        var sensitivity = new Sensitivity(
            strictest is null || strictest == models[0] ? [models[0]] : [models[0], strictest],
            workers
        );
        string[] told = [.. terms.Take(MostTermsTold)];
        IEnumerable<Diagnostic> ofModels =
            strictest is null || strictest == models[0]
                ? []
                : told.Select(term =>
                    RobustText.Change(term, RowOf(models[0], term).Estimate, strictest.Name, RowOf(strictest, term).Estimate)
                );
        IEnumerable<Diagnostic> ofPlacebos =
            from term in told
            from placebo in placebos
            where given.Converged && !given[term].IsStandIn && placebo.Of(term).Length > 0
            select RobustText.Placebo(term, given[term].Estimate, placebo.Name, placebo.Of(term));
        return new Analysis(given.Model, $"Robustness of the peer effect in the {given.Model} model")
        {
            Parts = [new ResultTable("robustness", "The peer effect in each model", table) { Shown = 60 }, .. sensitivity.Tables],
            Plots =
            [
                .. told.Select(term => Chart(term, rows.Where(row => row.Term == term && double.IsFinite(row.Estimate.Value)))),
            ],
            CodedFindings = [InfluenceText.Finding(given.Influence!), .. ofModels, .. ofPlacebos, .. sensitivity.Findings],
            CodedWarnings = [.. given.CodedWarnings, .. warnings],
            Details = new OrderedDictionary<string, string>([
                .. models.Skip(1).Select(one => KeyValuePair.Create(one.Name, InfluenceText.Describe(one.Settings))),
                .. placebos.Select(one =>
                    KeyValuePair.Create(one.Name, RobustText.OfPlacebos(one.Name, one.Fits.Length, one.ShareReal))
                ),
            ]),
        };
    }

    private static Plot.Intervals Chart(string term, IEnumerable<Row> rows) =>
        new($"{term} in each model", RobustText.Caption, "Estimate", [.. rows.Select(row => (row.Model, row.Estimate))]);

    private static Row RowOf(RefittedModel model, string term)
    {
        ParameterEstimate? row = model.Fit.Parameters.FirstOrDefault(one => one.Name == term);
        string note = RobustText.NoteOn(model.Fit.Converged, row);
        return !model.Fit.Converged || row is null || row.IsStandIn
            ? new Row(term, model.Name, Interval.Undetermined, double.NaN, note)
            : new Row(term, model.Name, row.Interval, row.StdError ?? double.NaN, note);
    }

    private static Row RowOf(PlaceboFits placebo, string term)
    {
        double[] sorted = placebo.Of(term);
        Interval range =
            sorted.Length == 0
                ? Interval.Undetermined
                : new((sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2, sorted[0], sorted[^1]);
        return new Row(term, placebo.Name, range, double.NaN, RobustText.NoteOnPlacebos(sorted.Length));
    }

    private sealed record Row(string Term, string Model, Interval Estimate, double Error, string Note);
}
