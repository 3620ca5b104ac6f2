namespace Heed.Formulas;

/// <summary>A product of factors, in the order written. Two terms with the same factors are the same term.</summary>
internal sealed class Term(IEnumerable<Expression> factors)
{
    public IReadOnlyList<Expression> Factors { get; } = [.. factors.DistinctBy(factor => factor.Text)];

    public string Text => string.Join(':', Factors.Select(factor => factor.Text));

    public string Identity => string.Join('\n', Factors.Select(factor => factor.Text).Order(StringComparer.Ordinal));

    public bool Has(Expression factor) => Factors.Any(own => own.Text == factor.Text);
}

/// <summary>A formula expanded into terms by R's rules: main effects first, then pairs, and so on.</summary>
internal sealed class Formula
{
    public const string Relevel = "relevel";

    private const int MostTerms = 1000;

    /// <summary>Parses and expands a formula. Errors point at the model-file key.</summary>
    public Formula(string text, string key)
    {
        Key = key;
        Terms = [.. Expand(FormulaParser.Parse(text, key), inProduct: false).OrderBy(term => term.Factors.Count)];
    }

    public string Key { get; }

    public bool HasIntercept { get; private set; } = true;

    public IReadOnlyList<Term> Terms { get; }

    /// <summary>The base level that relevel() gives a category, by the factor's text. It holds throughout the formula.</summary>
    public Dictionary<string, string> Bases { get; } = [];

    /// <summary>The names of the variables that it reads.</summary>
    public IEnumerable<string> Names => Terms.SelectMany(term => term.Factors).SelectMany(factor => factor.Names());

    /// <summary>The names that some formulas read, each given with the name of its equation.</summary>
    public static string[] NamesIn(params IEnumerable<(string Equation, string? Text)> formulas) =>
        [
            .. formulas
                .Where(formula => formula.Text is not null)
                .SelectMany(formula => new Formula(formula.Text!, $"{formula.Equation}.formula").Names),
        ];

    private Term[] Expand(Expression expression, bool inProduct)
    {
        switch (expression)
        {
            case Expression.Call { Function: Relevel } call:
                return [new Term([Releveled(call)])];
            case Expression.Name or Expression.Call:
                return [new Term([expression])];
            case Expression.Number { Value: 0 or 1 } number when !inProduct:
                HasIntercept = number.Value == 1;
                return [];
            case Expression.Unary { Operator: "+" } plus:
                return Expand(plus.Operand, inProduct);
            case Expression.Unary { Operator: "-", Operand: Expression.Number } minus:
                return Remove([], minus.Operand, inProduct);
            case Expression.Binary { Operator: "+" } sum:
                return Distinct([.. Expand(sum.Left, inProduct), .. Expand(sum.Right, inProduct)]);
            case Expression.Binary { Operator: "-" } difference:
                return Remove(Expand(difference.Left, inProduct), difference.Right, inProduct);
            case Expression.Binary { Operator: ":" or "*" } product:
                Term[] left = Expand(product.Left, true),
                    right = Expand(product.Right, true);
                return product.Operator == ":" ? Cross(left, right) : Distinct([.. left, .. right, .. Cross(left, right)]);
            case Expression.Binary { Operator: "^", Right: Expression.Number { Value: >= 1 and var order } } power
                when double.IsInteger(order) && Expand(power.Left, true) is { Length: > 1 } terms:
                Term[] crossed = terms;
                for (int step = 1; step < Math.Min(order, terms.Length); step++)
                    crossed = Cross(crossed, terms);
                return crossed;
            default:
                // R reads x^2 as x, and a/b as nesting. People mean arithmetic, so neither passes in silence.
                throw InputException.AtKey(
                    Key,
                    $"{Words.Quote(expression.Text)} is not a term of a formula.",
                    "Put arithmetic and comparisons inside I(), as in I(x^2) or I(price / 100)."
                );
        }
    }

    private Expression Releveled(Expression.Call call)
    {
        string? level = call.Arguments switch
        {
            [Expression.Name or Expression.Call, Expression.Quoted text] => text.Value,
            [Expression.Name or Expression.Call, Expression.Number number] => Words.Exact(number.Value),
            [Expression.Name or Expression.Call, Expression.Unary { Operator: "-", Operand: Expression.Number number }] =>
                Words.Exact(-number.Value),
            _ => null,
        };
        Expression factor = call.Arguments[0];
        if (level is null)
            throw InputException.AtKey(
                Key,
                $"{Words.Quote(call.Text)} names no base level.",
                "Write it as relevel(region, 'north')."
            );
        return Bases.TryAdd(factor.Text, level) || Bases[factor.Text] == level
            ? factor
            : throw InputException.AtKey(
                Key,
                $"{Words.Quote(factor.Text)} has two base levels.",
                "Keep one; it holds for the whole formula."
            );
    }

    private Term[] Remove(Term[] terms, Expression removed, bool inProduct)
    {
        if (removed is Expression.Number { Value: 0 or 1 } number && !inProduct)
        {
            HasIntercept = number.Value == 0;
            return terms;
        }
        Term[] gone = Expand(removed, true);
        if (!gone.IntersectBy(terms.Select(term => term.Identity), term => term.Identity).Any())
        {
            throw InputException.AtKey(
                Key,
                $"The formula removes {Words.Quote(removed.Text)}, which it does not contain.",
                "For a difference, write I(a - b)."
            );
        }
        return [.. terms.ExceptBy(gone.Select(term => term.Identity), term => term.Identity)];
    }

    private Term[] Cross(Term[] left, Term[] right) =>
        Distinct(from first in left from second in right select new Term([.. first.Factors, .. second.Factors]));

    private Term[] Distinct(IEnumerable<Term> terms)
    {
        Term[] distinct = [.. terms.DistinctBy(term => term.Identity).Take(MostTerms + 1)];
        return distinct.Length <= MostTerms
            ? distinct
            : throw InputException.AtKey(
                Key,
                $"The formula expands to more than {Words.Count(MostTerms)} terms.",
                "Use fewer interactions."
            );
    }
}
