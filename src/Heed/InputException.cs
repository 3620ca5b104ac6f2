namespace Heed;

/// <summary>The data or the specification cannot be used. The message says where, why, and what to do.</summary>
public sealed class InputException : Exception
{
    /// <summary>An error whose message is the place and the line, if any, the problem and the remedy.</summary>
    public InputException(string? place, int? line, string problem, string remedy)
        : base($"{Prefix(place, line)}{problem} {remedy}")
    {
        Place = place;
        Line = line;
        Problem = problem;
        Remedy = remedy;
    }

    /// <summary>The file, the table or the setting at fault.</summary>
    public string? Place { get; }

    /// <summary>The line of the file, or the row (from 1) of a table built in memory.</summary>
    public int? Line { get; }

    /// <summary>What is wrong.</summary>
    public string Problem { get; }

    /// <summary>What to do about it.</summary>
    public string Remedy { get; }

    /// <summary>The model-file key at fault, such as <c>attention.formula</c>; the file's reader turns it into a line.</summary>
    internal string? Key { get; private init; }

    /// <summary>The key whose line serves where the model file lacks the first.</summary>
    internal string? OtherKey { get; private init; }

    internal static InputException AtKey(string key, string problem, string remedy, string? orElse = null) =>
        new(key, null, problem, remedy) { Key = key, OtherKey = orElse };

    private static string Prefix(string? place, int? line) =>
        place is null ? ""
        : line is null ? $"{place}: "
        : $"{place}, line {line}: ";
}
