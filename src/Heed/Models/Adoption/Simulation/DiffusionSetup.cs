using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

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
    public string? Obstacle { get; private init; }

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
                Equation.Count(tally, peer);
                rates.Add(Equation.Index(clock, tally, parameters));
            }
        }

        // Beyond these a clock rings at once, or never.
        return [.. rates.Select(rate => Math.Clamp(rate + Math.Log(Start.Horizon), -20, 20))];
    }

    public static DiffusionSetup Of(AdoptionScenario scenario, AdoptionProblem problem, ICollection<string> warnings)
    {
        var edits = new ScenarioEdits(scenario.Name, problem.Description, warnings);
        var reader = new ScenarioReader(scenario, problem, edits, warnings);
        RateEquation baseline = problem.Equation;
        edits.ChangesMore(scenario.Seeds.Count > 0);
        if (!scenario.PeerEffects || scenario.Edges is not null || scenario.AddLinks.Count + scenario.CutLinks.Count > 0)
            edits.ChangesPeers(baseline.HasPeerEffects);
        var equation = new RateEquation(problem.Specification, reader.Agents(), reader.Network(), warnings, scope => new Design(
            new Formula(problem.Specification.Rate, scope.Key),
            scope,
            baseline.Design.Levels
        ));
        return new DiffusionSetup(equation, problem.Outcomes)
        {
            Name = scenario.Name,
            PeerEffects = scenario.PeerEffects,
            Seeding = reader.Seeding(),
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

    private sealed class ScenarioReader(
        AdoptionScenario scenario,
        AdoptionProblem problem,
        ScenarioEdits edits,
        ICollection<string> warnings
    )
    {
        private const string Key = "scenario";

        private readonly Population agents = problem.Equation.Agents;

        public Seeding? Seeding()
        {
            if (!(scenario.SeedTime >= 0 && double.IsFinite(scenario.SeedTime)))
                throw Error($"the seeds cannot adopt at time {Words.Exact(scenario.SeedTime)}.", "Give a time from 0.");
            int[] seeds = [.. scenario.Seeds.Select(Find)];
            int option = OptionOf(scenario.SeedAlternative, problem.Equation, Key);
            if (Array.FindAll(seeds, problem.Outcomes.HadAdopted) is [_, ..] spent)
                warnings.Add(
                    $"In {Words.Quote(scenario.Name)}, {Words.List(spent.Select(seed => agents.Labels[seed]))} "
                        + "had already adopted at the start."
                );
            return seeds.Length == 0 ? null : new Seeding(_ => seeds, scenario.SeedTime, option);
        }

        public Network Network()
        {
            Network network = scenario.Edges is null
                ? problem.Equation.Network
                : EdgeList.Read(scenario.Edges.Called("the scenario's edges"), agents, problem.Undirected, warnings);
            HashSet<(int Agent, int Peer)> links = [.. network.Edges.Select(edge => (edge.Agent, edge.Peer))];
            foreach ((string agent, string peer) in scenario.CutLinks)
            {
                if (network.Between(Find(agent), Find(peer)) == Channels.None)
                    throw Error(
                        $"{Words.Quote(peer)} is not a peer of {Words.Quote(agent)}.",
                        "Name the agent first, then the peer who influences her."
                    );
                links.ExceptWith(Directions(agent, peer));
            }
            links.UnionWith(scenario.AddLinks.SelectMany(link => Directions(link.Agent, link.Peer)));
            return new Network(agents.Count, links.Select(link => new Edge(link.Agent, link.Peer)));
        }

        /// <summary>The people with their new values. Every expression sees the old ones.</summary>
        public Population Agents()
        {
            Table table = agents.Table!;
            foreach ((string name, string value) in scenario.Set)
            {
                Column column = agents.Table!.Named(name)
                    ?? throw Error($"there is no column {Words.Quote(name)} to set.", Words.Choose(name, table.ColumnNames));
                if (((string[])["agent", "id", "adopted", "time"]).Any(role => ReferenceEquals(agents.Table.Find(role), column)))
                    throw Error($"{Words.Quote(name)} is not a covariate.", "To make people adopt, list them under seeds.");
                edits.Sets(column);
                if (agents.Rows.Any(row => !column.IsMissing(row) && !column.TryNumber(row, out _)))
                {
                    table = table.With(column.Name, agents.Rows.Select(_ => value));
                    continue;
                }
                double[] byRow = RateEquation.ValuesOf(FormulaParser.Parse(value, Key), agents, Key, warnings);
                Array.Sort([.. agents.Rows], byRow);
                table = table.With(column.Name, byRow);
            }
            return scenario.Set.Count == 0 ? agents : Population.Read(table);
        }

        private (int, int)[] Directions(string agent, string peer) =>
            agent == peer ? throw Error($"{Words.Quote(agent)} cannot be her own peer.", "Name two people.")
            : problem.Undirected ? [(Find(agent), Find(peer)), (Find(peer), Find(agent))]
            : [(Find(agent), Find(peer))];

        private int Find(string name) =>
            agents.Labels.IndexOf(name) is var agent and >= 0
                ? agent
                : throw Error($"there is no agent {Words.Quote(name)}.", "Use the identifiers of the agents table.");

        private InputException Error(string problem, string remedy) =>
            InputException.AtKey(Key, $"In the scenario {Words.Quote(scenario.Name)}, {problem}", remedy);
    }
}
