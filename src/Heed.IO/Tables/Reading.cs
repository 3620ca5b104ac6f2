using System.Text;
using Heed.Diagnostics;

namespace Heed.IO.Tables;

/// <summary>One file being read: the user's settings, what the model expects of it, and what the user should be told.</summary>
internal sealed record Reading(string Path, ReadOptions Options, CancellationToken Cancellation = default)
{
    public const string EncodingRemedy =
        "Name its encoding, as in [data] encoding = \"windows-1252\", or save it as UTF-8; in Excel, as \"CSV UTF-8\".";

    /// <summary>The model-file key that names the file, such as "events".</summary>
    public string? Key { get; init; }

    /// <summary>Headers that the table is likely to have. They tell its header from the lines above it.</summary>
    public IReadOnlyCollection<string> Expected { get; init; } = [];

    public ICollection<Diagnostic> Notes { get; init; } = [];

    /// <summary>The encoding of text that is not Unicode, if the user named one.</summary>
    public Encoding? Legacy =>
        Options.Encoding is not { } name
            ? null
            : TextFile.EncodingNamed(name)
                ?? throw InputException.AtKey(
                    "data.encoding",
                    $"There is no encoding {Words.Quote(name)}.",
                    "Use a name such as \"windows-1252\", \"cp1251\", \"latin1\", \"gbk\" or \"shift_jis\"."
                );

    public void Note(string code, string note) => Notes.Add(Diagnostic.Warning(code, $"{Path}: {note}", ("file", Path)));

    public InputException Error(string problem, string remedy) => new(Path, null, problem, remedy);

    /// <summary>Runs another library's reader, which may fail on a damaged file in any way.</summary>
    public T Guard<T>(Func<T> read, string kind, string remedy)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw Shortage.OfMemory(error, Path)
                ?? Error($"The file cannot be read as {kind}: {error.Message.ReplaceLineEndings(" ").TrimEnd('.')}.", remedy);
        }
    }
}
