using System.Text;

namespace Heed.IO;

/// <summary>The one place where input bytes become text.</summary>
internal static class TextFile
{
    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    public static string Read(string path) => Decode(ReadBytes(path), path);

    /// <summary>The remedy for a path at which there is no file.</summary>
    public static string SuggestFile(string path)
    {
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        IEnumerable<string> neighbours = Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder, "*", new EnumerationOptions()).Take(1000)
            : [];
        return Words.Suggest(Path.GetFileName(path), neighbours.Select(file => Path.GetFileName(file)));
    }

    private static byte[] ReadBytes(string path)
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

    private static string Decode(byte[] bytes, string path)
    {
        (Encoding encoding, int mark) = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (StrictUtf8, 3),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [not 0, 0, not 0, 0, ..] => (Encoding.Unicode, 0),
            [0, not 0, 0, not 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => (StrictUtf8, 0),
        };
        const string Remedy = "Save it as text in UTF-8; in Excel, as \"CSV UTF-8\".";
        try
        {
            string text = encoding.GetString(bytes, mark, bytes.Length - mark);
            return text.Contains('\0') ? throw new InputException(path, null, "This is not a text file.", Remedy) : text;
        }
        catch (DecoderFallbackException error)
        {
            int line = 1 + bytes.AsSpan(0, Math.Clamp(error.Index + mark, 0, bytes.Length)).Count((byte)'\n');
            throw new InputException(path, line, "The file is not text in UTF-8 or UTF-16.", Remedy);
        }
    }
}
