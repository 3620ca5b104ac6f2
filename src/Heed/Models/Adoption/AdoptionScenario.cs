using Heed.Data;

namespace Heed.Adoption;

/// <summary>A change to compare with the baseline. People are named by their identifiers.</summary>
/// <param name="Name">Its name in the results.</param>
public sealed record AdoptionScenario(string Name)
{
    /// <summary>People who are made to adopt, unless they already have.</summary>
    public IReadOnlyList<string> Seeds { get; init; } = [];

    /// <summary>When the seeds adopt, counted from the start. One who enters later adopts as she enters.</summary>
    public double SeedTime { get; init; }

    /// <summary>People who adopt at a time of their own, counted from the start, and not before, whatever the data say.</summary>
    public IReadOnlyDictionary<string, double> AdoptAt { get; init; } = new Dictionary<string, double>();

    /// <summary>People who never adopt, even if they had at the start.</summary>
    public IReadOnlyList<string> Barred { get; init; } = [];

    /// <summary>The scenario with which potential outcomes are compared. When null: the baseline.</summary>
    public string? Versus { get; init; }

    /// <summary>With competing options: the one that the seeds, and those with a time, adopt. When null: the first.</summary>
    public string? SeedAlternative { get; init; }

    /// <summary>With several diffusions: the one in which people are seeded, given a time or barred. When null: all.</summary>
    public string? SeedDiffusion { get; init; }

    /// <summary>When false, everyone keeps the rate that she has while no peer has adopted.</summary>
    public bool PeerEffects { get; init; } = true;

    /// <summary>Another network in place of the data's, with the columns agent and peer.</summary>
    public Table? Edges { get; init; }

    /// <summary>Links to add. With undirected data, each also holds in reverse.</summary>
    public IReadOnlyList<(string Agent, string Peer)> AddLinks { get; init; } = [];

    /// <summary>Links to remove. With undirected data, the reverse goes too.</summary>
    public IReadOnlyList<(string Agent, string Peer)> CutLinks { get; init; } = [];

    /// <summary>New values of columns: a level for a column of text, else an expression such as <c>1.1 * income</c>.</summary>
    public IReadOnlyDictionary<string, string> Set { get; init; } = new Dictionary<string, string>();

    /// <summary>The time from which <see cref="Set"/> holds, written as the data's times are. When null: always.</summary>
    public Moment? From { get; init; }
}

/// <summary>How diffusion is simulated, for effects and for scenarios.</summary>
public sealed record DiffusionOptions : RunOptions
{
    /// <summary>The time by which chances and shares are given. When null: the horizon.</summary>
    public double? Until { get; init; }

    /// <summary>The shares of all people for which to give the expected time until so many have adopted.</summary>
    public IReadOnlyList<double> Shares { get; init; } = [0.25, 0.5, 0.75];

    /// <summary>
    /// How often to simulate each scenario, rounded up to hundreds. When null: 800 to 4,000, more on smaller networks.
    /// </summary>
    public int? Runs { get; init; }

    /// <summary>For scenarios: how many people to choose for seeding at the start; 0 for no search.</summary>
    public int BestSeeds { get; init; }

    /// <summary>With several diffusions: the one in which the search seeds. When null: it chooses among all.</summary>
    public string? SeedDiffusion { get; init; }

    /// <summary>With competing options: the one that the search seeds and spreads. When null: the first.</summary>
    public string? SeedAlternative { get; init; }
}
