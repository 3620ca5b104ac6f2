using System.Text.Json.Nodes;
using Heed.Diagnostics;
using Heed.IO;
using Heed.Reporting.Documents;

namespace Heed.Cli;

/// <summary>What a command produced. Nothing is printed or written until the command has finished.</summary>
/// <param name="Json">The result for programs. The warnings are added to it.</param>
/// <param name="Summary">The result for people.</param>
/// <param name="Warnings">For standard error.</param>
internal sealed record Outcome(JsonObject Json, Document Summary, IReadOnlyList<Diagnostic> Warnings)
{
    public IReadOnlyList<OutputFile> Files { get; init; } = [];

    /// <summary>The command whose results these are, where it is not the one that ran: a merge finishes another's work.</summary>
    public string? OnBehalfOf { get; init; }

    /// <summary>What became of files that were in the folder before.</summary>
    public IReadOnlyList<(string Prefix, string Text)> Notices { get; init; } = [];

    /// <summary>A command worth running next.</summary>
    public string? Next { get; init; }

    public ExitStatus Status { get; init; }
}

internal enum ExitStatus
{
    Done = 0,
    Bug = 1,
    BadInput = 2,
    NotConverged = 3,
    Interrupted = 130,
}
