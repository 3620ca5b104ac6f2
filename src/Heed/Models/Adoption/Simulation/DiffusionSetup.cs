using Heed.Data;
using Heed.Diagnostics;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>People who are made to adopt an option at a time. They may differ from run to run.</summary>
internal sealed record Seeding(Func<int, int[]> InRun, double Time, int Option);

/// <summary>All that a diffusion needs beside the parameters: the baseline, or a scenario.</summary>
/// <param name="Equation">The rates and the network.</param>
/// <param name="Start">Says who had adopted at the start.</param>
internal sealed record DiffusionSetup(RateEquation Equation, Outcomes Start)
{
    public string Name { get; init; } = "baseline";

    public bool PeerEffects { get; init; } = true;

    public Seeding? Seeding { get; init; }

    /// <summary>The connected groups, each of which diffuses by itself.</summary>
    public int[][] Groups { get; } = Components.Of(Equation.Network);

    /// <summary>The finding for a scenario that changes nothing which the model reads; else null.</summary>
    public Diagnostic? Obstacle { get; private init; }

    /// <summary>
    /// Each clock's log rate as her peers adopt one by one. A diffusion depends on the parameters through these.
    /// </summary>
    public double[] LogRates(double[] parameters)
    {
        var rates = new List<double>();
        foreach (AdoptionClock clock in Start.AtRisk.SelectMany(Equation.ClocksOf))
        {
            var tally = new double[Equation.TallyLength];
            rates.Add(Equation.Index(clock, tally, parameters));
            foreach (int peer in PeerEffects ? Equation.Network.PeersOf(clock.Agent) : [])
            {
                Equation.CountPeer(tally, peer);
                rates.Add(Equation.Index(clock, tally, parameters));
            }
        }

        // Beyond these a clock rings at once, or never.
        return [.. rates.Select(rate => Math.Clamp(rate + Math.Log(Start.Horizon), -20, 20))];
    }

    public static DiffusionSetup Of(AdoptionScenario scenario, AdoptionProblem problem, ICollection<Diagnostic> warnings)
    {
        var edits = new ScenarioEdits(scenario.Name, problem.Description, warnings);
        (RateEquation baseline, Population agents) = (problem.Equation, problem.Equation.Agents);
        Network? replacement = scenario.Edges is { } edges
            ? EdgeList.Read(edges.Called("the scenario's edges"), agents, problem.Undirected, warnings)
            : null;
        var links = new LinkEdits(replacement, scenario.AddLinks, scenario.CutLinks);
        edits.ChangesMore(scenario.Seeds.Count > 0);
        if (!scenario.PeerEffects || links.AreAny)
            edits.ChangesPeers(baseline.HasPeerEffects);
        Table people = ColumnEdits.Apply(agents.Table!, scenario.Set, edits, ["agent", "id", "adopted", "time"]);
        var equation = new RateEquation(
            problem.Specification,
            scenario.Set.Count == 0 ? agents : Population.Read(people),
            links.Apply(baseline.Network, agents.Labels, "agent", problem.Undirected, edits),
            problem.Description.ForChangedData()
        );
        return new DiffusionSetup(equation, problem.Outcomes)
        {
            Name = scenario.Name,
            PeerEffects = scenario.PeerEffects,
            Seeding = SeedingOf(scenario, problem, edits),
            Obstacle = edits.Obstacle,
        };
    }

    /// <summary>The position of a named option; the first where none is named.</summary>
    public static int OptionOf(string? name, RateEquation equation, string key) =>
        name is null ? 0
        : equation.Options.IndexOf(name) is var option and >= 0 ? option
        : throw InputException.AtKey(
            key,
            $"{Words.Quote(name)} is not an option that can be adopted.",
            Words.Choose(name, equation.Options)
        );

    private static Seeding? SeedingOf(AdoptionScenario scenario, AdoptionProblem problem, ScenarioEdits edits)
    {
        if (!(scenario.SeedTime >= 0 && double.IsFinite(scenario.SeedTime)))
            throw edits.Error($"the seeds cannot adopt at time {Words.Exact(scenario.SeedTime)}.", "Give a time from 0.");
        Labels names = problem.Equation.Agents.Labels;
        int[] seeds = [.. scenario.Seeds.Select(name => edits.Find(names, name, "agent"))];
        int option = OptionOf(scenario.SeedAlternative, problem.Equation, ScenarioEdits.Key);
        if (Array.FindAll(seeds, problem.Outcomes.HadAdopted) is [_, ..] spent)
            edits.Warnings.Add(AdoptionWarnings.SpentSeeds(scenario.Name, [.. spent.Select(seed => names[seed])]));
        return seeds.Length == 0 ? null : new Seeding(_ => seeds, scenario.SeedTime, option);
    }
}
