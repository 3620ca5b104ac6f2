using System.Text.RegularExpressions;
using Heed.Formulas;

namespace Heed.Estimation;

/// <summary>An arithmetic expression in the parameters, which may be written by their names as they are printed.</summary>
internal sealed partial class ParameterFunction
{
    private readonly Evaluator evaluate;

    /// <summary>Compiles it. Errors point at the model-file key.</summary>
    public ParameterFunction(string text, IReadOnlyList<string> names, string key)
    {
        var scope = new Scope(key, []);
        for (int index = 0; index < names.Count; index++)
            scope.DefineNumber(Alias(index));
        string[] sides = EqualsSign().Split(WithAliases(text, names, key));
        if (sides.Length > 2)
            throw InputException.AtKey(
                key,
                $"{Words.Quote(text)} has several equals signs.",
                "Give a list, with one equation in each entry."
            );
        var arithmetic = new Arithmetic(scope);
        try
        {
            evaluate = arithmetic.Compile(
                FormulaParser.Parse(sides is [var left, var right] ? $"({left}) - ({right})" : sides[0], key)
            );
        }
        catch (InputException)
        {
            // The parser's own message would speak of the aliases.
            throw InputException.AtKey(
                key,
                $"{Words.Quote(text)} is no function of the parameters.",
                "Use their names, numbers, + - * / ^, parentheses, log, exp, sqrt and abs."
            );
        }
        (Text, IsEquation, Parameters) = (
            text,
            sides.Length == 2,
            [.. arithmetic.Used.Select(variable => variable.Slot).Order()]
        );
        if (Parameters.Length == 0)
            throw InputException.AtKey(key, $"{Words.Quote(text)} names no parameter.", Words.Choose(text, names));
    }

    public string Text { get; }

    public bool IsEquation { get; }

    /// <summary>The positions of the parameters that it reads.</summary>
    public int[] Parameters { get; }

    public double At(double[] point) => evaluate(point);

    private static string Alias(int index) => $"_{Words.Exact(index)}";

    // Names hold brackets, colons and minus signs, so they are found before the arithmetic is parsed: the longest first.
    private static string WithAliases(string text, IReadOnlyList<string> names, string key)
    {
        (string Name, int Index)[] known =
        [
            .. names.Select((name, index) => (Words.Squeezed(name), index)).OrderByDescending(one => one.Item1.Length),
        ];
        (string rest, var written) = (Words.Squeezed(text), new System.Text.StringBuilder());
        while (rest.Length > 0)
        {
            Match word = Word().Match(rest);
            int found = Array.FindIndex(
                known,
                one => one.Name.Length >= word.Length && rest.StartsWith(one.Name, StringComparison.Ordinal)
            );
            if (found < 0 && word.Success && !(rest[word.Length..].StartsWith('(') && !word.Value.Contains('.')))
                throw InputException.AtKey(
                    key,
                    $"The model has no parameter {Words.Quote(word.Value)}.",
                    Words.Choose(word.Value, names)
                );
            int length = found >= 0 ? known[found].Name.Length : Math.Max(1, Math.Max(word.Length, Number().Match(rest).Length));
            written.Append(found >= 0 ? $" {Alias(known[found].Index)} " : rest[..length]);
            rest = rest[length..];
        }
        return written.ToString();
    }

    [GeneratedRegex(@"^[\p{L}_][\w.@]*")]
    private static partial Regex Word();

    [GeneratedRegex(@"^[0-9.]+([eE][+-]?[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex("(?<![<>!=])==?")]
    private static partial Regex EqualsSign();
}
