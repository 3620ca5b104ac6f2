using Heed.Data;

namespace Heed.Formulas;

/// <summary>
/// A formula bound to its variables: named columns, and the row for any values of the variables. A term is non-zero in one
/// column at most, so a row is one (column, value) pair a term, however many categories there are.
/// </summary>
internal sealed class Design
{
    public const string Intercept = "Intercept";
    public const int MostColumns = 2000;

    private readonly string key;
    private readonly List<string> columns = [];
    private readonly List<BoundTerm> termOfColumn = [];
    private readonly Dictionary<string, IReadOnlyList<string>> levels = [];
    private readonly List<Variable> categorized = [];
    private BoundTerm[] terms = [];
    private int spreads;

    /// <summary>Binds a formula.</summary>
    /// <param name="formula">The formula.</param>
    /// <param name="scope">The variables it may use.</param>
    /// <param name="knownLevels">The <see cref="Levels"/> of an earlier fit, so that new data get the same columns.</param>
    /// <param name="dropIntercept">Codes the categories as if the intercept were there, then leaves it out.</param>
    public Design(
        Formula formula,
        Scope scope,
        IReadOnlyDictionary<string, IReadOnlyList<string>>? knownLevels = null,
        bool dropIntercept = false
    )
    {
        key = formula.Key;
        Dictionary<string, Factor> factors = formula
            .Terms.SelectMany(term => term.Factors)
            .DistinctBy(factor => factor.Text)
            .ToDictionary(
                factor => factor.Text,
                factor => Factor.Bind(factor, scope, knownLevels?.GetValueOrDefault(factor.Text))
            );
        foreach (Factor factor in factors.Values.Where(factor => factor.Levels is not null))
        {
            levels[factor.Text] = factor.Levels!;
            categorized.AddRange(factor.Variables);
        }
        foreach ((string text, string level) in formula.Bases.Where(entry => factors.ContainsKey(entry.Key)))
            factors[text] = factors[text].WithBase(level, key);
        if (formula.HasIntercept && !dropIntercept)
            Add(Intercept, []);

        // R's rule: a category loses its base level where the rest of the term is already in the model.
        bool spansConstant = formula.HasIntercept;
        foreach ((int position, Term term) in formula.Terms.Index())
        {
            bool RestIsPresent(Expression factor) =>
                term.Factors.Count == 1
                    ? spansConstant
                    : formula
                        .Terms.Take(position)
                        .Any(earlier => term.Factors.All(other => other.Text == factor.Text || earlier.Has(other)));
            if (!Add(term.Text, [.. term.Factors.Select(factor => (factors[factor.Text], RestIsPresent(factor)))]))
                scope.Warn(FormulaText.AddsNothing(key, term.Text));
            spansConstant |= term.Factors.Count == 1 && factors[term.Factors[0].Text].Levels is not null;
        }
        if (columns.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw InputException.AtKey(key, $"Two parameters would be called {Words.Quote(repeated)}.", "Rename the column.");
    }

    /// <summary>The design of a table by a count: table[0], table[1] and so on, the last serving all higher counts.</summary>
    public Design(string key, Variable count, int entries)
    {
        this.key = key;
        var names = new Labels(Enumerable.Range(0, entries).Select(entry => Words.Exact(entry)));
        int slot = count.Slot;
        Add("table", [(new Factor("table", variables => Math.Min(variables[slot], entries - 1), names, [count]), false)]);
    }

    public IReadOnlyList<string> Columns => columns;

    /// <summary>The number of (column, value) pairs in a row.</summary>
    public int Width => terms.Length;

    /// <summary>The levels of each categorical factor, by its text.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Levels => levels;

    /// <summary>The columns that the formula itself gives. Those of its random terms follow.</summary>
    public int FixedColumns => columns.Count - spreads;

    /// <summary>Appends the column of a random term.</summary>
    public void AddSpread(Factor factor)
    {
        if (columns.Contains(factor.Text))
            throw InputException.AtKey(key, $"Two parameters would be called {Words.Quote(factor.Text)}.", "Rename the column.");
        Add(factor.Text, [(factor, false)]);
        spreads++;
    }

    public bool Uses(Variable variable) => terms.Any(term => term.Variables.Contains(variable));

    /// <summary>Whether a category takes its levels from this variable.</summary>
    public bool CategorizesBy(Variable variable) => categorized.Contains(variable);

    /// <summary>The variables that a column's term reads.</summary>
    public IReadOnlyCollection<Variable> VariablesOf(int column) => termOfColumn[column].Variables;

    /// <summary>The text of a column's term, such as "alternative:income".</summary>
    public string TermOf(int column) => termOfColumn[column].Text;

    /// <summary>Writes a row, and says whether it is finite. A base level gives the value 0 in the term's first column.</summary>
    public bool Fill(ReadOnlySpan<double> variables, Span<int> rowColumns, Span<double> rowValues)
    {
        bool finite = true;
        for (int t = 0; t < terms.Length; t++)
        {
            rowValues[t] = terms[t].Evaluate(variables, out rowColumns[t]);
            finite &= double.IsFinite(rowValues[t]);
        }
        return finite;
    }

    /// <summary>One entry of a row. Only the variables of that column's term are read.</summary>
    public double Entry(ReadOnlySpan<double> variables, int column) =>
        termOfColumn[column].Evaluate(variables, out int filled) is var value && filled == column ? value : 0;

    /// <summary>The row times the coefficients.</summary>
    public double Index(ReadOnlySpan<double> variables, ReadOnlySpan<double> coefficients)
    {
        double index = 0;
        foreach (BoundTerm term in terms)
            index += term.Evaluate(variables, out int column) * coefficients[column];
        return index;
    }

    /// <summary>The error for a row that is not finite. It points at the table's row where a user's column is involved.</summary>
    /// <param name="variables">The values that gave the row.</param>
    /// <param name="subject">Whose row it is, such as "agent 'ann'".</param>
    /// <param name="tableRow">The row from which the covariates were loaded.</param>
    public InputException NotFinite(double[] variables, string subject, int tableRow) =>
        NotFinite(variables, subject, _ => tableRow);

    /// <summary>The same where the covariates come from several tables, given the row that each column was loaded from.</summary>
    public InputException NotFinite(double[] variables, string subject, Func<Column, int> rowOf)
    {
        const string Remedy = "Correct the value or the formula; log1p(x) suits a count that can be 0.";
        if (Array.Find(terms, term => !double.IsFinite(term.Evaluate(variables, out _))) is not { } term)
            return InputException.AtKey(key, $"The index overflows for {subject}.", "Use smaller parameters.");
        string where = Words.List(
            term.Variables.Where(variable => variable.Levels is null)
                .Select(variable => $"{variable.Name} is {Words.Exact(variables[variable.Slot])}")
        );
        string problem =
            $"The term {Words.Quote(term.Text)} has no finite value for {subject}{(where == "" ? "" : ", where " + where)}.";
        return term.Variables.Select(variable => variable.Source).OfType<Column>().FirstOrDefault() is { } source
            ? source.Origin.Error(rowOf(source), problem, Remedy)
            : InputException.AtKey(key, problem, Remedy);
    }

    private bool Add(string text, (Factor Factor, bool DropsBase)[] factors)
    {
        List<string> names = [""];
        var parts = new List<Part>();
        foreach ((Factor factor, bool dropsBase) in factors)
        {
            int dropped = dropsBase ? factor.Base : int.MaxValue;
            string[] labels =
            [
                .. factor.Levels?.Where((_, position) => position != dropped).Select(level => $"{factor.Text}[{level}]")
                    ?? [factor.Text],
            ];
            if (columns.Count + (long)names.Count * labels.Length > MostColumns)
            {
                throw InputException.AtKey(
                    key,
                    $"With {Words.Quote(text)} the formula has more than {Words.Count(MostColumns)} parameters.",
                    "Use fewer categories."
                );
            }
            parts.Add(new Part(factor.Evaluate, factor.Levels is null ? 0 : names.Count, dropped));
            names = [.. from label in labels from name in names select name == "" ? label : $"{name}:{label}"];
        }
        if (names.Count == 0)
            return false;
        var term = new BoundTerm(
            text,
            columns.Count,
            [.. parts],
            [.. factors.SelectMany(part => part.Factor.Variables).Distinct()]
        );
        terms = [.. terms, term];
        columns.AddRange(factors.Length == 0 ? [text] : names);
        termOfColumn.AddRange(names.Select(_ => term));
        return true;
    }

    /// <summary>
    /// A factor within a term: a number if the stride is 0, else a category that moves the column, less one level.
    /// </summary>
    private readonly record struct Part(Evaluator Evaluate, int Stride, int Dropped);

    private sealed record BoundTerm(string Text, int FirstColumn, Part[] Parts, Variable[] Variables)
    {
        public double Evaluate(ReadOnlySpan<double> variables, out int column)
        {
            double value = 1;
            column = FirstColumn;
            foreach (Part part in Parts)
            {
                double factor = part.Evaluate(variables);
                if (part.Stride == 0)
                    value *= factor;
                else if (factor >= 0 && factor != part.Dropped)
                    column += part.Stride * ((int)factor - (factor > part.Dropped ? 1 : 0));
                else
                    value *= 0;
            }
            return value + 0.0;
        }
    }
}
