using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>Bounds the attention to every product, tests what the bounds assume, and lays the answer out.</summary>
internal sealed class BoundsReport
{
    private const int MostCharted = 40;
    private const double Level = 0.05;

    private readonly MenuEvidence evidence;
    private readonly MenuSystem system;
    private readonly AttentionBounds[] cells;

    public BoundsReport(MenuEvidence evidence, Workers workers)
    {
        (this.evidence, system) = (evidence, evidence.System);

        // Among buyers, a product that is alone on a menu is considered by definition.
        Offer[][] groups =
        [
            .. from offer in evidence.Offers
            where !evidence.IsAmongBuyers || offer.Tally.Products.Length > 1
            group offer by (offer.Key.Product, offer.Key.By, offer.Key.Lever) into own
            select own.ToArray(),
        ];
        static (int, string) Family(Offer[] own) => (own[0].Key.Product, own[0].Key.By);
        ILookup<(int, string), string> levers = groups.ToLookup(Family, own => own[0].Key.Lever);
        cells =
        [
            .. workers
                .Map(groups.Length, k => new AttentionBounds(evidence, groups[k], levers[Family(groups[k])]))
                .OrderBy(cell => cell.Product)
                .ThenBy(cell => cell.At.Length)
                .ThenBy(cell => cell.At, StringComparer.Ordinal),
        ];
    }

    // Draws of random terms are not quite independent of each other.
    private double Rounding => system.IsMixed ? 5e-3 : 1e-6;

    public Analysis ToAnalysis() =>
        new("menu", "Identification of attention from the menus")
        {
            CodedFindings = [.. Findings()],
            CodedWarnings =
            [
                .. system.Description.Warnings.Where(one => one.Code is not ("functional_form" or "few_effect_units")),
                .. Warnings(),
            ],
            Details = BoundsText.Details(evidence.Question, evidence.IsExact, evidence.IsAmongBuyers),
            Parts =
            [
                new ResultTable("attention", "Bounds on the chance of being considered", Bounds()) { Shown = 30 },
                new ResultTable("removals", "Each option's share without and with the product", Removals()) { Shown = 10 },
                .. evidence.Question.AttentionOnly.Count == 0
                    ? []
                    : (ResultTable[])[new("attention_ratios", "Ratios of attention", Ratios()) { Shown = 10 }],
            ],
            Plots =
            [
                new Plot.Intervals(
                    "Bounds on attention",
                    (
                        evidence.IsExact
                            ? "The line runs from the lower bound, which has the dot, to the upper."
                            : "The dot is the lower bound, and the line a 95% interval for the attention itself."
                    ) + (cells.Length > MostCharted ? $" Only the first {MostCharted} are drawn." : ""),
                    "Chance of being considered",
                    [.. cells.Take(MostCharted).Select(cell => (Name(cell), new Interval(cell.AtLeast, cell.Lower, cell.Upper)))]
                ),
            ],
        };

    private string Name(int option) => option == Tally.Nothing ? "(nothing)" : system.Menus.Products[option];

    private string Name(AttentionBounds cell) => Name(cell.Product) + (cell.At == "" ? "" : $" at {cell.At}");

    private Table Labelled(IEnumerable<AttentionBounds> rows) =>
        new Table()
            .With("product", rows.Select(cell => Name(cell.Product)))
            .With("at", rows.Select(cell => cell.At == "" ? "all" : cell.At));

    private Table Bounds()
    {
        string Basis(AttentionBounds cell) =>
            cell.Best is not { } best ? "too few choices"
            : (best.Option == cell.Product ? "own sales" : $"loss of {Name(best.Option)}")
                + (best.Where == "" ? "" : $" at {best.Where}");
        Table table = Labelled(cells)
            .With("basis", cells.Select(Basis))
            .With("comparisons", cells.Select(cell => cell.Removals.Length))
            .With("at_least", cells.Select(cell => cell.AtLeast))
            .With("at_most", cells.Select(cell => cell.AtMost));
        return evidence.IsExact
            ? table.With("truth", cells.Select(cell => cell.Truth))
            : table.With("lower", cells.Select(cell => cell.Lower)).With("upper", cells.Select(cell => cell.Upper));
    }

    private Interval WithLimits(ShareComparison one) =>
        evidence.IsExact
            ? new(one.Ratio.Value)
            : new(one.Ratio.Value, one.Ratio.Limit(Level / 2), one.Ratio.Limit(1 - Level / 2));

    private Table Removals()
    {
        var rows = (from cell in cells from one in cell.Removals where one.IsPooled select (Cell: cell, One: one)).ToArray();
        Table table = Labelled(rows.Select(row => row.Cell));
        if (evidence.Question.UtilityOnly.Count > 0)
            table = table.With("where", rows.Select(row => row.One.Where));
        table = table
            .With("option", rows.Select(row => Name(row.One.Option)))
            .With("without", rows.Select(row => row.One.Ratio.Bottom))
            .With("with", rows.Select(row => row.One.Ratio.Top));
        static Interval Loss(Interval ratio) => new(1 - ratio.Value, 1 - ratio.Upper, 1 - ratio.Lower);
        return Counterfactuals.WithInterval(table, "loss", rows.Select(row => Loss(WithLimits(row.One))));
    }

    private Table Ratios()
    {
        var rows = cells.SelectMany(cell => cell.Levers, (cell, one) => (Cell: cell, One: one)).ToArray();
        return Counterfactuals.WithInterval(
            Labelled(rows.Select(row => row.Cell)).With("against", rows.Select(row => row.One.Where)),
            "ratio",
            rows.Select(row => WithLimits(row.One))
        );
    }

    private IEnumerable<Diagnostic> Findings()
    {
        AttentionBounds[] seen = Array.FindAll(cells, cell => cell.Best is not null);
        if (seen.Length > 0)
            yield return BoundsText.Range(
                (seen.Min(cell => cell.Lower), seen.Max(cell => cell.Lower)),
                evidence.IsExact,
                evidence.IsAmongBuyers
            );
        string[] limited = [.. cells.Where(cell => cell.Upper < 1 - Rounding).Select(Name)];
        yield return BoundsText.Above(limited, cells.Length, evidence.Question, evidence.IsExact, evidence.IsAmongBuyers);
        string[] unpaired = [.. cells.Where(cell => cell.Removals.Length == 0).Select(Name)];
        if (unpaired.Length > 0 || cells.Length == 0)
            yield return BoundsText.NoPairs(unpaired, isAll: unpaired.Length == cells.Length);
    }

    private IEnumerable<Diagnostic> Warnings()
    {
        int tests = cells.Sum(cell => cell.Removals.Length);
        var gains =
            from cell in cells
            from one in cell.Removals
            let least = cell.Limit(one, Level / tests)
            where least > 1 + Rounding
            orderby least descending
            select (cell, one);
        foreach ((AttentionBounds cell, ShareComparison one) in gains.Take(1))
            yield return BoundsText.Gain(Name(cell), Name(one.Option), one.Ratio.Bottom, one.Ratio.Top, evidence.IsExact);
        if (cells.Where(cell => cell.Lower > cell.Upper + Rounding).Select(Name).ToArray() is [_, ..] crossed)
            yield return BoundsText.Crossed(crossed);
        bool Misses(AttentionBounds cell) => cell.Truth < cell.AtLeast - Rounding || cell.Truth > cell.AtMost + Rounding;
        if (cells.Where(Misses).Select(Name).ToArray() is [_, ..] missed)
            yield return BoundsText.MissTruth(missed);
        if (Conflicts().ToArray() is [_, ..] conflicts)
            yield return BoundsText.ModelConflicts(conflicts);
    }

    /// <summary>What the model file's own model has that the bounds rule out.</summary>
    private IEnumerable<string> Conflicts()
    {
        IEnumerable<Formulas.Variable> variables = system.Equations.SelectMany(equation => equation.Variables);
        if (variables.Any(one => one.Source is null && one.Name.StartsWith("menu_", StringComparison.Ordinal)))
            yield return "menu variables";
        if (system.Model.DefaultColumn is not null)
            yield return "one chance of looking for the whole menu";
        if (system.Attention?.Terms.OfColumn.Any(term => term >= 0) == true)
            yield return "random coefficients in attention";
        if (system.Attention is not null && system.HasClasses)
            yield return "classes with attention";
        foreach (string name in evidence.Question.UtilityOnly.Where(name => system.Attention?.Reading(name) is not null))
            yield return $"{Words.Quote(name)} in attention";
        foreach (string name in evidence.Question.AttentionOnly.Where(name => system.Utility.Reading(name) is not null))
            yield return $"{Words.Quote(name)} in utility";
    }
}
