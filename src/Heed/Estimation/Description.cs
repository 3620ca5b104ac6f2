using Heed.Data;
using Heed.Diagnostics;
using Heed.Formulas;

namespace Heed.Estimation;

/// <summary>What a model notes while it is bound to its data. It goes into every check and fit.</summary>
/// <param name="earlier">A fit whose categories code the data.</param>
internal sealed class Description(FitResult? earlier = null)
{
    private readonly HashSet<string> variables = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The data as understood, by topic.</summary>
    public OrderedDictionary<string, string> Data { get; } = [];

    /// <summary>The formulas and rules, by model-file key.</summary>
    public OrderedDictionary<string, string> Specification { get; } = [];

    /// <summary>The levels of each categorical factor, by <c>equation.factor</c>.</summary>
    public OrderedDictionary<string, IReadOnlyList<string>> Levels { get; } = [];

    public List<Diagnostic> Warnings { get; } = [];

    /// <summary>The fit that the model was bound with, if any.</summary>
    public FitResult? Earlier => earlier;

    /// <summary>The categories that new data must keep, as in <see cref="Levels"/>; null where the data decide.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>>? KnownLevels { get; init; } = earlier?.Levels;

    /// <summary>A blank description for the same model on changed data. Every parameter keeps its place.</summary>
    public Description ForChangedData() => new() { KnownLevels = Levels };

    /// <summary>Binds <c>[equation] formula</c>, and notes it.</summary>
    public Design Bind(string equation, string formula, Scope scope, bool dropIntercept)
    {
        var parsed = new Formula(formula, scope.Key);
        Dictionary<string, IReadOnlyList<string>>? known = KnownLevels
            ?.Where(entry => entry.Key.StartsWith(equation + ".", StringComparison.Ordinal))
            .ToDictionary(entry => entry.Key[(equation.Length + 1)..], entry => entry.Value);
        var design = new Design(parsed, scope, known, dropIntercept);
        variables.UnionWith(parsed.Terms.SelectMany(term => term.Factors).SelectMany(factor => factor.Names()));
        Specification[scope.Key] = string.Join(
            ' ',
            formula.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        );
        foreach ((string factor, IReadOnlyList<string> levels) in design.Levels)
            Levels[$"{equation}.{factor}"] = levels;
        return design;
    }

    /// <summary>The periods to which the earlier fit's coefficients belong, if its formulas read any.</summary>
    public Calendar? EarlierCalendar =>
        earlier?.Levels.GetValueOrDefault(Calendar.Key)?.Select(bound => Labels.AsNumber(bound) ?? double.NaN).ToArray() switch
        {
            null => null,
            [_, _, ..] bounds when bounds.Zip(bounds.Skip(1)).All(pair => pair.First < pair.Second) => new Calendar(bounds),
            _ => throw new InputException(null, null, "The fit's periods are damaged.", "Fit again."),
        };

    /// <summary>Notes the periods that a formula reads. Their bounds are stored as levels, so that new data keep them.</summary>
    public void Note(Calendar calendar, TimeScale scale)
    {
        Levels[Calendar.Key] = [.. calendar.Bounds.Select(Words.Exact)];
        string Named(int period) => $"{period + 1} is {calendar.Describe(period, scale)}";
        Data["periods"] =
            calendar.Count <= 5
                ? string.Join("; ", Enumerable.Range(0, calendar.Count).Select(Named))
                : $"{Named(0)}; {Named(1)}; and so on until {Named(calendar.Count - 1)}";
    }

    /// <summary>Notes a key that makes the model read a column.</summary>
    public void NoteColumn(string key, string column)
    {
        Specification[key] = column;
        variables.Add(column);
    }

    /// <summary>Whether a formula that was bound, or a key that was noted, names this column.</summary>
    public bool Reads(string column) => variables.Contains(column);

    /// <summary>Warns where an earlier fit does not suit this model, or has estimates that mean nothing on other data.</summary>
    public void CompareWithEarlier()
    {
        if (earlier is null)
            return;
        static string Squeezed(string? text) => text?.Replace(" ", "", StringComparison.Ordinal) ?? "";
        foreach (string key in Specification.Keys.Union(earlier.Specification.Keys))
        {
            (string? now, string? then) = (Specification.GetValueOrDefault(key), earlier.Specification.GetValueOrDefault(key));
            if (Squeezed(now) != Squeezed(then))
                Warnings.Add(FitText.SpecificationDiffers(key, then, now));
        }
        if (!earlier.Converged)
            Warnings.Add(FitText.EarlierNotConverged);
        // Doubts about a searched network hold for all that is computed on it.
        Warnings.AddRange(earlier.CodedWarnings.Where(one => one.Code is "network_may_be_trend" or "channels_undetermined"));
        string[] arbitrary =
        [
            .. earlier.Parameters.Where(row => row.Status == ParameterStatus.Unidentified).Select(row => row.Name),
        ];
        if (arbitrary.Length > 0)
            Warnings.Add(FitText.EarlierUnidentified(arbitrary));
    }
}
