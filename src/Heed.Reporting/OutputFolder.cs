using Heed.IO;
using Heed.Reporting.Output;

namespace Heed.Reporting;

/// <summary>What became of a folder's files, or what to do next.</summary>
/// <param name="Kind">"wrote", "kept", "removed", "left" or "next".</param>
/// <param name="Text">The files or the command, for people.</param>
public readonly record struct Notice(string Kind, string Text);

/// <summary>
/// A folder for reports. Files are written all or not at all. An earlier result is replaced, but never a user's data or model
/// file.
/// </summary>
/// <param name="path">The folder. It is made when first needed.</param>
public sealed class OutputFolder(string path)
{
    /// <summary>The folder.</summary>
    public string Path { get; } = path == "" ? "." : path;

    /// <summary>The study whose results go here. Nothing allows one of its files to be replaced.</summary>
    public Study? Study { get; init; }

    /// <summary>Whether other data and model files may be replaced.</summary>
    public bool Force { get; init; }

    /// <summary>
    /// Refuses now what would be refused after the work: a folder that cannot be written, or a user's file in the way.
    /// </summary>
    /// <param name="command">The command whose files are to come, such as "fit"; null to try the folder alone.</param>
    /// <exception cref="InputException">The results could not be written.</exception>
    public void Prepare(string? command = null)
    {
        FolderPaths paths = Paths(CancellationToken.None);
        paths.RefuseUnwritable();
        if (command is null)
            return;
        (string[] results, string[] data) = ReportFiles.Expected(command, Study);
        new ReplacementRules(paths, command).RefuseAhead(results, data);
    }

    /// <summary>Writes a report's files.</summary>
    /// <exception cref="InputException">One cannot be written, or would replace a file that must stay. Nothing was
    /// changed.</exception>
    public IReadOnlyList<Notice> Write(Report report, CancellationToken cancellation = default)
    {
        FolderPaths paths = Paths(cancellation);
        OutputFile[] files = [.. report.Files(paths)];
        return Notices(files, FolderUpdate.Apply(paths, report.Command, files), report.Next?.Invoke(paths));
    }

    internal FolderPaths Paths(CancellationToken cancellation) =>
        new(Path, cancellation) { Force = Force, Inputs = Study?.Definition.File.Inputs ?? [] };

    internal Notice[] Notices(OutputFile[] files, IEnumerable<(string Kind, string Text)> changes, string? next)
    {
        IEnumerable<string> names = files
            .Select(file => System.IO.Path.GetRelativePath(Path, file.Path).Split(System.IO.Path.DirectorySeparatorChar))
            .Select(parts => parts[0] + (parts.Length > 1 ? "/" : ""))
            .Distinct();
        return
        [
            .. files.Length > 0 ? [new Notice("wrote", $"{Words.List(names)}, in {Path}")] : (Notice[])[],
            .. changes.Select(change => new Notice(change.Kind, change.Text)),
            .. next is null ? [] : (Notice[])[new Notice("next", next)],
        ];
    }
}
