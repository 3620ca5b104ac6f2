using System.Collections.ObjectModel;
using Heed.Data;
using Heed.Diagnostics;

namespace Heed.Results;

/// <summary>What a model answers beyond a fit, such as a counterfactual: sentences, numbers and tables.</summary>
public sealed record Analysis
{
    internal Analysis(string model, string title) => (Model, Title) = (model, title);

    /// <summary>The model's name, such as "peers".</summary>
    public string Model { get; }

    /// <summary>What the analysis shows, in plain sentences.</summary>
    public IReadOnlyList<string> Findings => [.. CodedFindings.Select(finding => finding.Message)];

    /// <summary>What to know before trusting the results, the most important first.</summary>
    public IReadOnlyList<string> Warnings => Diagnostic.WarningsIn(CodedWarnings);

    /// <summary>The warnings, notes and findings with their codes and values, the most important first.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics => Diagnostic.Ordered([.. CodedWarnings, .. CodedFindings]);

    /// <summary>The warnings and the notes.</summary>
    internal IReadOnlyList<Diagnostic> CodedWarnings { get; init; } = [];

    internal IReadOnlyList<Diagnostic> CodedFindings { get; init; } = [];

    /// <summary>Single numbers, by their names in JSON. NaN stands for a value that does not exist.</summary>
    public IReadOnlyDictionary<string, double> Numbers { get; internal init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>The tables, by their names in JSON. The tool also writes each as name.csv.</summary>
    public IReadOnlyDictionary<string, Table> Tables => ResultTable.ByName(Parts);

    internal string Title { get; }

    /// <summary>The command that gives it, such as "whatif".</summary>
    internal string Command { get; init; } = "analysis";

    /// <summary>Whether it is one long table of predictions, which goes into a file but not into JSON or a report.</summary>
    internal bool IsPlainTable { get; init; }

    /// <summary>How the results were obtained, by topic.</summary>
    internal IReadOnlyDictionary<string, string> Details { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    internal IReadOnlyList<ResultTable> Parts { get; init; } = [];

    internal IReadOnlyList<Plot> Plots { get; init => field = Plot.Drawable(value); } = [];

    /// <summary>The analysis where the data determine none of it: its tables keep their columns, and have no rows.</summary>
    internal Analysis WithoutResults(Diagnostic reason) =>
        this with
        {
            CodedFindings = [reason],
            Numbers = new OrderedDictionary<string, double>(Numbers.Keys.Select(name => KeyValuePair.Create(name, double.NaN))),
            Parts = [.. Parts.Select(part => part with { Table = part.Table.Take([]) })],
            Plots = [],
        };
}
