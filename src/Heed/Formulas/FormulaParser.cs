using System.Globalization;
using System.Text.RegularExpressions;

namespace Heed.Formulas;

/// <summary>Parses R's expression syntax. What an operator means, in a formula or inside I(), is decided later.</summary>
internal sealed partial class FormulaParser
{
    private const int DeepestNesting = 50;
    private const int MostTokens = 2000;
    private const int PowerLevel = 8;

    private static readonly Dictionary<string, int> Levels = new()
    {
        ["|"] = 1,
        ["&"] = 2,
        ["=="] = 3,
        ["!="] = 3,
        ["<"] = 3,
        ["<="] = 3,
        [">"] = 3,
        [">="] = 3,
        ["+"] = 4,
        ["-"] = 4,
        ["*"] = 5,
        ["/"] = 5,
        [":"] = 6,
        ["^"] = PowerLevel,
    };

    private readonly string key;
    private readonly Match[] tokens;
    private int next;
    private int depth;

    private FormulaParser(string text, string key)
    {
        this.key = key;
        tokens = [.. Token().Matches(text).Take(MostTokens + 1)];
        if (tokens.Length > MostTokens)
            throw InputException.AtKey(key, $"The formula has more than {Words.Count(MostTokens)} tokens.", "Shorten it.");
    }

    private string? Upcoming => next < tokens.Length ? tokens[next].Value : null;

    /// <summary>Parses a formula. Errors point at the model-file key.</summary>
    public static Expression Parse(string text, string key)
    {
        var parser = new FormulaParser(text, key);
        if (parser.tokens.Length == 0)
            throw InputException.AtKey(key, "The formula is empty.", "Write \"1\" for an intercept alone.");
        parser.Accept("~");
        Expression expression = parser.Operations(0);
        return parser.Upcoming switch
        {
            null => expression,
            "~" => throw parser.Unexpected("Leave out the left-hand side: the data say what was chosen."),
            ")" => throw parser.Unexpected("Remove it, or add the '(' that it closes."),
            _ => throw parser.Unexpected("Join terms with +, and put backticks around a name with spaces or symbols."),
        };
    }

    [GeneratedRegex(
        """(?<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)|(?<name>[\p{L}_][\w.]*)|`(?<name>[^`]+)`|"(?<text>[^"]*)"|'(?<text>[^']*)'|[<>=!]=|\p{Cs}{2}|\S"""
    )]
    private static partial Regex Token();

    private Expression Operations(int lowestLevel)
    {
        if (++depth > DeepestNesting)
            throw InputException.AtKey(
                key,
                $"The formula nests more than {DeepestNesting} deep.",
                "Compute part of it as a column."
            );
        int first = next;
        Expression left = Operand();
        while (Upcoming is { } symbol && Levels.TryGetValue(symbol, out int level) && level >= lowestLevel)
        {
            next++;
            Expression right = Operations(level == PowerLevel ? level : level + 1);
            left = new Expression.Binary(TextFrom(first), symbol, left, right);
        }
        depth--;
        return left;
    }

    private Expression Operand()
    {
        int first = next;
        if (Upcoming is "-" or "+" or "!")
        {
            string symbol = tokens[next++].Value;
            Expression operand = Operations(symbol == "!" ? Levels["=="] : PowerLevel);
            return new Expression.Unary(TextFrom(first), symbol, operand);
        }
        if (Accept("("))
        {
            Expression inner = Operations(0);
            Close();
            return inner;
        }
        GroupCollection? parts = Upcoming is null ? null : tokens[next].Groups;
        if (parts is null || !(parts["number"].Success || parts["text"].Success || parts["name"].Success))
            throw Unexpected("A variable, a number or '(' belongs there.");
        next++;
        if (parts["number"].Success)
            return new Expression.Number(TextFrom(first), double.Parse(parts["number"].Value, CultureInfo.InvariantCulture));
        if (parts["text"].Success)
            return new Expression.Quoted(TextFrom(first), parts["text"].Value);
        if (!Accept("("))
            return new Expression.Name(parts["name"].Value);
        List<Expression> arguments = [Operations(0)];
        while (Accept(","))
        {
            // R names this argument, and no other is named.
            if (parts["name"].Value == Formula.Relevel && Upcoming == "ref" && tokens.ElementAtOrDefault(next + 1)?.Value == "=")
                next += 2;
            arguments.Add(Operations(0));
        }
        Close();
        return new Expression.Call(TextFrom(first), parts["name"].Value, arguments);
    }

    private void Close()
    {
        if (!Accept(")"))
            throw Unexpected(Upcoming == "=" ? "Compare with ==." : "Close the open parenthesis with ')'.");
    }

    private bool Accept(string symbol)
    {
        bool found = Upcoming == symbol;
        next += found ? 1 : 0;
        return found;
    }

    private string TextFrom(int first) =>
        string.Concat(
            tokens[first..next].Select(token => token.Groups["name"].Success ? token.Groups["name"].Value : token.Value)
        );

    private InputException Unexpected(string remedy) =>
        InputException.AtKey(
            key,
            Upcoming is null
                ? "The formula ends too soon."
                : $"The formula cannot have {Words.Quote(Upcoming)} at character {tokens[next].Index + 1}.",
            remedy
        );
}
