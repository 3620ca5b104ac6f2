using System.Text.RegularExpressions;

namespace Heed.Reporting.Output;

/// <summary>The files that this run reads, and those that other model files near it name, under whatever path.</summary>
internal sealed partial class StudyFiles(FolderPaths folder)
{
    private readonly HashSet<string> inputs = [.. folder.Inputs.Select(RealPath)];
    private readonly Lazy<HashSet<string>> named = new(() =>
        [
            .. folder
                .Inputs.Take(1)
                .Select(model => Path.GetDirectoryName(Path.GetFullPath(model))!)
                .Append(folder.Path)
                .SelectMany(TablesNamedIn)
                .Select(RealPath),
        ]
    );

    public bool FolderHoldsAnInput => inputs.Any(input => Path.GetDirectoryName(input) == RealPath(folder.Path));

    public bool IsInput(string path) => inputs.Contains(RealPath(path));

    /// <summary>Whether a model file in the output folder, or beside this run's, names it.</summary>
    public bool IsNamedByAModel(string path) => named.Value.Contains(RealPath(path));

    // The text is searched and not parsed, so that a model file with a mistake in it still protects its data.
    private static string[] TablesNamedIn(string place)
    {
        static string TextOf(string path)
        {
            try
            {
                return IO.TextFile.Read(path);
            }
            catch (InputException)
            {
                return "";
            }
        }

        return
        [
            .. from model in Directory.Exists(place) ? Directory.GetFiles(place, "*.toml", new EnumerationOptions()) : []
            from match in QuotedTable().Matches(TextOf(model))
            select Path.Combine(place, match.Groups[1].Value),
        ];
    }

    // Follows links among the folders too, so that another name for the same file is seen through.
    private static string RealPath(string path)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        var entry = new FileInfo(Path.Combine(RealPath(parent), Path.GetFileName(path)));
        string real = entry.LinkTarget is null
            ? entry.FullName
            : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        return OperatingSystem.IsLinux() ? real : real.ToUpperInvariant();
    }

    [GeneratedRegex("""["']([^"'\p{Cc}]{1,250}\.csv)["']""", RegexOptions.IgnoreCase)]
    private static partial Regex QuotedTable();
}
