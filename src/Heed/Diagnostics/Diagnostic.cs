using Heed.Numerics;

namespace Heed.Diagnostics;

/// <summary>How much a diagnostic matters, from least to most.</summary>
public enum Severity
{
    /// <summary>What a result shows.</summary>
    Finding,

    /// <summary>Background that holds for most results of its kind, and asks for nothing.</summary>
    Note,

    /// <summary>Something to know before trusting the result.</summary>
    Warning,

    /// <summary>The result, or a main part of it, should not be reported as it stands.</summary>
    Serious,
}

/// <summary>A warning or a finding as data. Programs may rely on its code and its values; its wording may change.</summary>
public sealed record Diagnostic
{
    /// <summary>The code of a sentence from a stored file that kept none.</summary>
    internal const string Uncoded = "uncoded";

    internal Diagnostic(string code, Severity severity, string message, IEnumerable<(string Name, object? Value)> values)
    {
        (Code, Severity, Message) = (code, severity, message);
        Values = new OrderedDictionary<string, object>(values.SelectMany(entry => Plain(entry.Name, entry.Value)));
    }

    /// <summary>What kind it is, in snake_case, such as "few_clusters".</summary>
    public string Code { get; }

    /// <summary>How much it matters.</summary>
    public Severity Severity { get; }

    /// <summary>The sentences for people.</summary>
    public string Message { get; private init; }

    /// <summary>
    /// What the message speaks of, unrounded. Each is a finite double, a bool, a string or an array of strings. One that does not
    /// exist is left out.
    /// </summary>
    public IReadOnlyDictionary<string, object> Values { get; private init; }

    /// <summary>The same without causal words, for a peer effect that is not shown to be influence.</summary>
    internal Diagnostic AsAssociation => Association is null ? this : this with { Message = Association, Association = null };

    /// <summary>The message without causal words; null where it has none.</summary>
    private string? Association { get; init; }

    /// <summary>Whether both say the same under the same code.</summary>
    public bool Equals(Diagnostic? other) => (Code, Message) == (other?.Code, other?.Message);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Code, Message);

    /// <summary>The message.</summary>
    public override string ToString() => Message;

    /// <summary>The most important first, and otherwise in their order.</summary>
    internal static Diagnostic[] Ordered(IEnumerable<Diagnostic> all) => [.. all.OrderByDescending(one => one.Severity)];

    /// <summary>The messages of the warnings among some diagnostics, the most important first.</summary>
    internal static string[] WarningsIn(IEnumerable<Diagnostic> all) =>
        [.. Ordered(all).Where(one => one.Severity >= Severity.Warning).Select(one => one.Message)];

    internal static Diagnostic Finding(string code, string message, params (string, object?)[] values) =>
        new(code, Severity.Finding, message, values);

    internal static Diagnostic Note(string code, string message, params (string, object?)[] values) =>
        new(code, Severity.Note, message, values);

    internal static Diagnostic Warning(string code, string message, params (string, object?)[] values) =>
        new(code, Severity.Warning, message, values);

    internal static Diagnostic Serious(string code, string message, params (string, object?)[] values) =>
        new(code, Severity.Serious, message, values);

    /// <summary>
    /// The same about one of several things, such as a scenario: its message gets a prefix, and its values one more.
    /// </summary>
    internal Diagnostic About(string prefix, string name, string value) =>
        this with
        {
            Message = prefix + Message,
            Values = new OrderedDictionary<string, object>(Values) { [name] = value },
        };

    /// <summary>The same with one more sentence, if there is one.</summary>
    internal Diagnostic Followed(string? sentence) =>
        sentence is null
            ? this
            : this with
            {
                Message = $"{Message} {sentence}",
                Association = Association is null ? null : $"{Association} {sentence}",
            };

    /// <summary>The same with a message for <see cref="AsAssociation"/>.</summary>
    internal Diagnostic Otherwise(string association) => this with { Association = association };

    // An interval is three numbers: name, name_lower and name_upper.
    private static IEnumerable<KeyValuePair<string, object>> Plain(string name, object? value) =>
        value switch
        {
            null => [],
            Interval interval =>
            [
                .. Plain(name, interval.Value),
                .. Plain($"{name}_lower", interval.Lower),
                .. Plain($"{name}_upper", interval.Upper),
            ],
            double number => double.IsFinite(number) ? [new(name, number)] : [],
            int number => [new(name, (double)number)],
            long number => [new(name, (double)number)],
            string or bool => [new(name, value)],
            IEnumerable<string> texts => [new(name, texts.ToArray())],
            _ => throw new ArgumentException($"A diagnostic cannot hold a {value.GetType().Name}.", nameof(value)),
        };
}
