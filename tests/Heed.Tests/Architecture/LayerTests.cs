namespace Heed.Tests.Architecture;

public sealed class LayerTests
{
    private const string Models = "Heed/Models/";

    // A folder may use only those before it.
    private static readonly List<string> Layers =
    [
        "Heed",
        "Heed/Numerics",
        "Heed/Diagnostics",
        "Heed/Data",
        "Heed/Results",
        "Heed/Formulas",
        "Heed/Choice",
        "Heed/Estimation",
        "Heed/Robustness",
        "Heed/Resampling",
        "Heed/Scenarios",
        "Heed/Simulation",
        "Heed/Revisions",
        "Heed/Models",
        "Heed/Discovery",
        "Heed.IO",
        "Heed.Reporting",
        "Heed.Cli",
    ];

    [Fact]
    public void Each_layer_uses_only_those_before_it()
    {
        static int Rank(SourceType type) =>
            Layers.IndexOf(string.Join('/', type.Folder.Split('/').Take(type.Folder.Split('/')[0] == "Heed" ? 2 : 1)));
        Assert.DoesNotContain(SourceGraph.Uses, use => Rank(use.User) < 0);
        Assert.Contains(SourceGraph.Uses, use => Rank(use.Used) < Rank(use.User));
        AssertNone(use => Rank(use.Used) > Rank(use.User));
    }

    // A model's public records are both its input and its way in, so its own subfolders may name them.
    [Fact]
    public void No_folders_form_a_cycle()
    {
        static bool NamesOwnModel((SourceType User, SourceType Used) use) =>
            use.Used.IsPublic && use.Used.Folder == Models + ModelOf(use.User);
        var uses = SourceGraph.Uses.Where(use => use.User.Folder != use.Used.Folder && !NamesOwnModel(use)).ToHashSet();
        ILookup<string, string> next = uses.Select(use => (From: use.User.Folder, To: use.Used.Folder))
            .Distinct()
            .ToLookup(step => step.From, step => step.To);
        HashSet<string> Reached(string folder)
        {
            HashSet<string> reached = [];
            for (var open = new Stack<string>([folder]); open.TryPop(out string? at);)
                next[at].Where(reached.Add).ToList().ForEach(open.Push);
            return reached;
        }
        var reach = uses.Select(use => use.Used.Folder).Distinct().ToDictionary(folder => folder, Reached);
        AssertNone(use => uses.Contains(use) && reach[use.Used.Folder].Contains(use.User.Folder));
    }

    [Fact]
    public void No_model_uses_another()
    {
        Assert.True(SourceGraph.Uses.Select(use => ModelOf(use.User)).OfType<string>().Distinct().Count() >= 5);
        AssertNone(use => ModelOf(use.User) is { } user && ModelOf(use.Used) is { } used && user != used);
    }

    [Fact]
    public void The_tool_uses_nothing_internal()
    {
        AssertNone(use => use.User.Folder == "Heed.Cli" && use.Used.Folder != "Heed.Cli" && !use.Used.IsPublic);

        // Without this attribute, the compiler keeps the tool from the internal members of public types too.
        string[] friends =
        [
            .. SourceGraph
                .Projects.SelectMany(project => SourceGraph.Module(project).Assembly.CustomAttributes)
                .Where(attribute => attribute.AttributeType.Name == "InternalsVisibleToAttribute")
                .Select(attribute => (string)attribute.ConstructorArguments[0].Value),
        ];
        Assert.Contains("Heed.Tests", friends);
        Assert.DoesNotContain("Heed.Cli", friends);
    }

    [Fact]
    public void No_folder_holds_more_than_twenty_files() =>
        Assert.DoesNotContain(SourceGraph.Files.CountBy(SourceGraph.FolderOf), folder => folder.Value > 20);

    private static string? ModelOf(SourceType type) =>
        type.Folder.StartsWith(Models, StringComparison.Ordinal) ? type.Folder.Split('/')[2] : null;

    private static void AssertNone(Func<(SourceType User, SourceType Used), bool> isFault)
    {
        string[] faults =
        [
            .. SourceGraph
                .Uses.Where(isFault)
                .GroupBy(use => $"{use.User.Folder} uses {use.Used.Folder}", use => $"{use.User.Name} uses {use.Used.Name}")
                .Select(group => $"{group.Key}: {string.Join(", ", group.Take(4))}"),
        ];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }
}
