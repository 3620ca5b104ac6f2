using System.Text;
using System.Text.Unicode;

namespace Heed.IO;

/// <summary>The one place where input bytes become text.</summary>
internal static class TextFile
{
    /// <summary>About the longest string that .NET can hold.</summary>
    public const int LargestText = 1_000_000_000;

    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    public static string Read(string path) => Decode(ReadBytes(path), path, null, "Save it as text in UTF-8.");

    /// <summary>The encoding with this name, refusing bytes that it lacks; null if there is none.</summary>
    public static Encoding? EncodingNamed(string name)
    {
        name = name.Trim().ToLowerInvariant();
        (EncoderFallback encoder, DecoderFallback decoder) = (
            EncoderFallback.ExceptionFallback,
            DecoderFallback.ExceptionFallback
        );
        EncodingProvider pages = CodePagesEncodingProvider.Instance;
        try
        {
            if (
                name.StartsWith("cp", StringComparison.Ordinal)
                && ushort.TryParse(name.AsSpan(2), out ushort number)
                && number > 0
            )
                return pages.GetEncoding(number, encoder, decoder) ?? Encoding.GetEncoding(number, encoder, decoder);
            return pages.GetEncoding(name, encoder, decoder) ?? Encoding.GetEncoding(name, encoder, decoder);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>The path as it is on disk, where its accents may be stored apart from their letters.</summary>
    public static string Locate(string path)
    {
        if (Ascii.IsValid(path) || Path.Exists(path) || Path.GetDirectoryName(path) is not { } parent)
            return path;
        (parent, string name) = (Locate(parent), Path.GetFileName(path));
        IEnumerable<string> names = Entries(parent == "" ? "." : parent);
        return Path.Combine(parent, names.FirstOrDefault(other => Accents.Compose(other) == name) ?? name);
    }

    /// <summary>The remedy for a path at which there is no file.</summary>
    public static string SuggestFile(string path)
    {
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        return Words.Suggest(Path.GetFileName(path), Entries(folder));
    }

    public static byte[] ReadBytes(string path)
    {
        if (Directory.Exists(path))
            throw new InputException(path, null, "This is a folder.", "Name a file in it.");
        if (!File.Exists(path))
            throw new InputException(path, null, "There is no such file.", $"{SuggestFile(path)}Check the path.");
        try
        {
            return File.ReadAllBytes(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                path,
                null,
                $"The file cannot be read: {error.Message}",
                "Check its permissions, and close it in other programs."
            );
        }
    }

    /// <summary>Decodes UTF-8 or UTF-16; bytes that are neither are read in the legacy encoding, if one is given.</summary>
    public static string Decode(byte[] bytes, string path, Encoding? legacy, string remedy)
    {
        if (bytes.Length > LargestText)
            throw new InputException(
                path,
                null,
                "The file holds more than 1 GB of text.",
                "Remove unused columns, or save it as Parquet."
            );
        (Encoding encoding, int mark) = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (StrictUtf8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => (legacy is null || Utf8.IsValid(bytes) ? StrictUtf8 : legacy, 0),
        };
        try
        {
            string text = encoding.GetString(bytes, mark, bytes.Length - mark);
            if (text.IndexOf('\0') is var nul and >= 0)
                throw new InputException(
                    path,
                    1 + text.AsSpan(0, nul).Count('\n'),
                    "This is not a text file: it holds a NUL character.",
                    "Remove it, or save the file as text in UTF-8."
                );
            return Accents.Compose(text);
        }
        catch (DecoderFallbackException error)
        {
            int line = 1 + bytes.AsSpan(0, Math.Clamp(error.Index + mark, 0, bytes.Length)).Count((byte)'\n');
            throw new InputException(path, line, $"The file is not text in UTF-8 or {legacy?.WebName ?? "UTF-16"}.", remedy);
        }
    }

    private static IEnumerable<string> Entries(string folder) =>
        Directory.Exists(folder)
            ? Directory
                .EnumerateFileSystemEntries(folder, "*", new EnumerationOptions())
                .Take(1000)
                .Select(entry => Path.GetFileName(entry))
            : [];
}
