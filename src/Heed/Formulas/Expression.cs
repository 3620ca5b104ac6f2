namespace Heed.Formulas;

/// <summary>A node of a parsed formula. <see cref="Text"/> is what the user wrote, less the spaces between tokens.</summary>
internal abstract record Expression(string Text)
{
    /// <summary>The names of the variables that it reads.</summary>
    public IEnumerable<string> Names() => Parts().OfType<Name>().Select(name => name.Text);

    /// <summary>Itself, and all that it is made of.</summary>
    public IEnumerable<Expression> Parts() =>
        this switch
        {
            Call call => [this, .. call.Arguments.SelectMany(argument => argument.Parts())],
            Unary unary => [this, .. unary.Operand.Parts()],
            Binary binary => [this, .. binary.Left.Parts(), .. binary.Right.Parts()],
            _ => [this],
        };

    public sealed record Number(string Text, double Value) : Expression(Text);

    public sealed record Quoted(string Text, string Value) : Expression(Text);

    public sealed record Name(string Text) : Expression(Text);

    public sealed record Call(string Text, string Function, IReadOnlyList<Expression> Arguments) : Expression(Text);

    public sealed record Unary(string Text, string Operator, Expression Operand) : Expression(Text);

    public sealed record Binary(string Text, string Operator, Expression Left, Expression Right) : Expression(Text);
}
