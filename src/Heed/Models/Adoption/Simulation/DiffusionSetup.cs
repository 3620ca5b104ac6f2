using Heed.Data;
using Heed.Diagnostics;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>People who are made to adopt an option at a time. They may differ from run to run.</summary>
internal sealed record Seeding(Func<int, int[]> InRun, double Time, int Option)
{
    /// <summary>Those whose own clocks do not run, each with the time at which she adopts; infinite for never.</summary>
    public IReadOnlyDictionary<int, double> SetTimes { get; init; } = new Dictionary<int, double>();
}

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

    /// <summary>For each person, where the stretches of her world meet, from her first moment to her last.</summary>
    public Lazy<double[][]> Bounds { get; } =
        new(() => [.. Enumerable.Range(0, Equation.Agents.Count).Select(agent => BoundsOf(agent, Equation))]);

    /// <summary>The finding for a scenario that changes nothing which the model reads; else null.</summary>
    public Diagnostic? Obstacle { get; private init; }

    /// <summary>
    /// Each clock's log rate as her peers adopt one by one, in each world that she sees before a time. A diffusion depends on
    /// the parameters through these.
    /// </summary>
    public double[] LogRates(double[] parameters, double until)
    {
        var rates = new List<double>();
        RateEquation drawn = Equation.Unknown is { } effects ? Equation.Given(effects.Draw(seed: 0)) : Equation;
        foreach (AdoptionClock own in Start.AtRisk.SelectMany(Equation.ClocksOf))
        {
            foreach ((double from, _) in Equation.Stretches(own.Agent, 0, until))
            {
                AdoptionClock clock = own with { At = from };
                double[] tally = Equation.Peers.Empty(clock);
                rates.Add(drawn.Index(clock, tally, parameters));
                foreach (int peer in PeerEffects ? Equation.Peers.PeersAt(clock) : [])
                {
                    Equation.Peers.Count(clock, tally, peer);
                    rates.Add(drawn.Index(clock, tally, parameters));
                }
            }
        }

        // Beyond these a clock rings at once, or never.
        return [.. rates.Select(rate => Math.Clamp(rate + Math.Log(Start.Horizon), -20, 20))];
    }

    /// <summary>The same for a diffusion that runs to its end.</summary>
    public double[] LogRates(double[] parameters) => LogRates(parameters, double.PositiveInfinity);

    public static DiffusionSetup Of(AdoptionScenario scenario, AdoptionProblem problem, ICollection<Diagnostic> warnings)
    {
        var edits = new ScenarioEdits(scenario.Name, problem.Description, warnings);
        edits.ChangesMore(scenario.Seeds.Count + scenario.AdoptAt.Count + scenario.Barred.Count > 0);
        if (!scenario.PeerEffects || scenario.Edges is not null || scenario.AddLinks.Count + scenario.CutLinks.Count > 0)
            edits.ChangesPeers(problem.Equation.HasPeerEffects);
        var equation = new RateEquation(
            problem.Specification,
            problem.Equation.World.Under(scenario, edits, problem.Outcomes.Timing),
            problem.Description.ForChangedData()
        )
        {
            Unknown = problem.Equation.Unknown,
        };
        return new DiffusionSetup(equation, problem.Outcomes)
        {
            Name = scenario.Name,
            PeerEffects = scenario.PeerEffects,
            Seeding = new SeedingReader(scenario, problem, edits).Read(),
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

    /// <summary>The position of a named diffusion; null where none is named.</summary>
    public static int? DiffusionOf(string? name, Roster roster, string key) =>
        name is null ? null
        : roster.Diffusions is not { } names
            ? throw InputException.AtKey(key, "The data hold one diffusion only.", "Remove seed_diffusion.")
        : names.IndexOf(name) is var diffusion and >= 0 ? diffusion
        : throw InputException.AtKey(key, $"There is no diffusion {Words.Quote(name)}.", Words.Choose(name, names));

    private static double[] BoundsOf(int agent, RateEquation equation) =>
        [
            Math.Max(0, equation.Timeline.Presence.Enters[agent]),
            .. equation.Stretches(agent, 0, double.PositiveInfinity).Select(stretch => stretch.To),
        ];
}
