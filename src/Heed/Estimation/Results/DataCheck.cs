using Heed.Diagnostics;

namespace Heed.Estimation;

/// <summary>What can be said before fitting.</summary>
public sealed class DataCheck
{
    internal DataCheck(string model) => Model = model;

    /// <summary>The model's name, such as "peers".</summary>
    public string Model { get; }

    /// <summary>The data as understood: a description for each topic, such as "agents".</summary>
    public IReadOnlyDictionary<string, string> Data { get; internal init; } = new Dictionary<string, string>();

    /// <summary>The parameters that these data cannot determine.</summary>
    public IReadOnlyList<string> Unidentified { get; internal init; } = [];

    /// <summary>What to know before fitting, the most important first.</summary>
    public IReadOnlyList<string> Warnings => Diagnostic.WarningsIn(Diagnostics);

    /// <summary>The same with codes and values.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; internal init => field = Diagnostic.Ordered(value); } = [];

    /// <summary>The parameters, with the options' restrictions in force.</summary>
    internal IReadOnlyList<Parameter> Parameters { get; init; } = [];

    /// <summary>The same check with earlier warnings, such as those on how its files were read.</summary>
    internal DataCheck After(IEnumerable<Diagnostic> earlier) =>
        new(Model)
        {
            Data = Data,
            Unidentified = Unidentified,
            Parameters = Parameters,
            Diagnostics = [.. earlier.Union(Diagnostics)],
        };
}
