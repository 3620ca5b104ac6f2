using Heed;
using Heed.Replication;

// Each study has a name, the number of replicates that it runs by default, and its tables.
(string Name, int Replications, Action<Runner> Run)[] studies =
[
    ("2026-short", 1000, runner => RunningExample.Run(runner, [800, 2000, 4000])),
    ("2026-medium", 1000, runner => RunningExample.Run(runner, [8000, 10_000])),
    ("2026-long", 1000, runner => RunningExample.Run(runner, [100_000])),
    ("2019-equilibria", 0, Restaurants.Equilibria),
    ("2019-table", 1000, Restaurants.Tabulate),
    ("2019-long-run", 500, Restaurants.FromLongRun),
    ("equilibrium-warnings", 500, EquilibriumWarnings.Run),
    ("starck-classrooms-5", 1000, runner => Classrooms.Tabulate(runner, "classrooms", 5)),
    ("starck-classrooms-10", 1000, runner => Classrooms.Tabulate(runner, "classrooms", 10)),
    ("starck-classrooms-20", 1000, runner => Classrooms.Tabulate(runner, "classrooms", 20)),
    ("starck-homophily-5", 1000, runner => Classrooms.Tabulate(runner, "homophily", 5)),
    ("starck-homophily-10", 1000, runner => Classrooms.Tabulate(runner, "homophily", 10)),
    ("starck-misspecified", 1000, Classrooms.Misspecified),
    ("starck-chosen-reading", 1000, Classrooms.MisspecifiedAsChosen),
    ("kawaguchi", 100, VendingMachines.Run),
    ("search", 200, SearchCoverage.Run),
    ("homophily-peers", 100, Homophily.OfPeers),
    ("homophily-selection", 100, Homophily.OfSelection),
    ("homophily-habit", 100, Homophily.WithHabit),
    .. LookAlikeDesign.All.Select(design =>
        ($"verdict-{design.Name}", 100, (Action<Runner>)(runner => LookAlikes.Verdicts(runner, design)))
    ),
    .. LookAlikeDesign.All.Select(design =>
        ($"suggested-{design.Name}", 100, (Action<Runner>)(runner => LookAlikes.Suggestions(runner, design)))
    ),
    .. HonestSearches.Studies,
    .. MenuCoverage.Studies,
    .. ForecastCoverage.Studies,
    .. AdoptionCoverage.Studies,
];

var numbers = new Dictionary<string, int?>
{
    ["--replications"] = null,
    ["--threads"] = null,
    ["--seed"] = null,
};
var chosen = new HashSet<string>();
for (int k = 0; k < args.Length; k++)
{
    string word = args[k];
    string[] named =
    [
        .. studies.Select(study => study.Name).Where(name => $"{name}-".StartsWith($"{word}-", StringComparison.Ordinal)),
    ];
    if (numbers.ContainsKey(word) && k + 1 < args.Length && int.TryParse(args[++k], out int value))
        numbers[word] = value;
    else if (named.Length > 0)
        chosen.UnionWith(named);
    else
    {
        Console.Error.WriteLine("usage: [STUDY...] [--replications N] [--threads N] [--seed N]");
        Console.Error.WriteLine($"studies: {string.Join(' ', studies.Select(study => study.Name))}");
        Console.Error.WriteLine("A first part, such as starck, names all that begin with it. Default: all.");
        return 2;
    }
}

try
{
    var options = new RunOptions { Seed = numbers["--seed"] ?? 1, Threads = numbers["--threads"] };
    foreach (var study in studies.Where(study => chosen.Count == 0 || chosen.Contains(study.Name)))
    {
        Console.WriteLine($"## {study.Name}\n");
        study.Run(new Runner(numbers["--replications"] ?? study.Replications, options));
    }
    return 0;
}
catch (InputException error)
{
    Console.Error.WriteLine($"error: {error.Message}");
    return 2;
}
