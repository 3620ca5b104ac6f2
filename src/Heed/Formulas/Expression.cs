namespace Heed.Formulas;

/// <summary>A node of a parsed formula. <see cref="Text"/> is what the user wrote, less the spaces between tokens.</summary>
internal abstract record Expression(string Text)
{
    /// <summary>The names of the variables that it reads.</summary>
    public IEnumerable<string> Names() =>
        this switch
        {
            Name => [Text],
            Call call => [.. call.Arguments.SelectMany(argument => argument.Names())],
            Unary unary => unary.Operand.Names(),
            Binary binary => [.. binary.Left.Names(), .. binary.Right.Names()],
            _ => [],
        };

    public sealed record Number(string Text, double Value) : Expression(Text);

    public sealed record Quoted(string Text, string Value) : Expression(Text);

    public sealed record Name(string Text) : Expression(Text);

    public sealed record Call(string Text, string Function, IReadOnlyList<Expression> Arguments) : Expression(Text);

    public sealed record Unary(string Text, string Operator, Expression Operand) : Expression(Text);

    public sealed record Binary(string Text, string Operator, Expression Left, Expression Right) : Expression(Text);
}
