namespace Heed.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>The folder of reference cases and real data beside the checkout. It is not part of the project.</summary>
    public static string Shared { get; } = Path.GetFullPath(Path.Combine(Root, "..", "shared"));

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    public static string Case(string name) => Path.Combine(Shared, "cases", name, "model.toml");

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Heed.slnx")))
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the repository.");
        return folder.FullName;
    }
}

/// <summary>A test that needs ../shared, and skips without it.</summary>
public sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute()
    {
        if (!Directory.Exists(Path.Combine(Repository.Shared, "cases")))
            Skip = "The reference data in ../shared are not on this machine.";
    }
}
