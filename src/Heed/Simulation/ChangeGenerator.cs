using Heed.Data;
using Heed.Numerics;

namespace Heed.Simulation;

/// <summary>
/// Draws what changes in a design: entries and exits, covariates, and the weights, layers and turnover of links.
/// </summary>
/// <param name="options">What to generate.</param>
/// <param name="window">The time to simulate, on the model's axis.</param>
/// <param name="scale">How times are written.</param>
internal sealed class ChangeGenerator(SimulationOptions options, Window window, TimeScale scale)
{
    private const long MostRows = 20_000_000;

    /// <summary>Whether the edges will be read as holding both ways.</summary>
    public bool Undirected { get; init; }

    /// <summary>Adds it to the tables that <see cref="StudyDesign"/> has completed.</summary>
    public (Table Agents, Table? Edges, Dynamics Dynamics) AddTo(
        Table agents,
        Table? edges,
        Dynamics dynamics,
        IReadOnlyList<string>? alternatives
    )
    {
        agents = WithLimit(agents, Presence.EntersRole, "enter", options.Enter);
        agents = WithLimit(agents, Presence.ExitsRole, "exit", options.Exit);
        IEnumerable<Table> drawn = options.Changing.Select(entry => Draw(entry.Key, entry.Value, agents, alternatives));
        dynamics = dynamics with { Covariates = [.. dynamics.Covariates, .. drawn] };
        if (options.Network is not { } design)
            return (agents, edges, dynamics);
        if (design.Turnover != 0 || design.Waves is not null)
            RequireTimes("simulate.network.turnover");
        (edges, Dynamics columns) = new LinkDesigner(design, window, scale, Undirected, options.Seed).Draw(agents, edges!);
        if (
            dynamics.LinkColumns.ExceptBy(columns.LinkColumns.Select(own => own.Key), own => own.Key).ToArray()
            is [var (key, _), ..]
        )
            throw InputException.AtKey(
                $"network.{key}",
                $"The generated network has no column for {Words.Quote(key)}.",
                "Remove this key: [simulate.network] weight, layers, turnover and waves make such columns, and name them."
            );
        return (agents, edges, columns with { Periods = dynamics.Periods, Covariates = dynamics.Covariates });
    }

    private void RequireTimes(string key)
    {
        if (scale.Absence is var (problem, remedy))
            throw InputException.AtKey(key, problem, remedy);
    }

    private Table WithLimit(Table agents, string role, string name, double chance)
    {
        string key = $"simulate.{name}";
        if (chance == 0)
            return agents;
        if (chance is not (> 0 and <= 1))
            throw InputException.AtKey(key, $"The chance cannot be {Words.Exact(chance)}.", "Give a number from 0 to 1.");
        if (agents.Named(role) is not null)
            throw InputException.AtKey(key, $"The agents already have a column {Words.Quote(role)}.", "Remove this key.");
        RequireTimes(key);
        var random = new RandomStream(options.Seed, key);
        bool enters = role == Presence.EntersRole;
        double Time(double share) =>
            enters ? Snap(window.Start + share * window.Length / 2) : -Snap(share * window.Length / 2 - window.End);
        double[] times =
        [
            .. Enumerable.Range(0, agents.RowCount).Select(_ => random.Uniform() < chance ? Time(random.Uniform()) : double.NaN),
        ];
        return enters ? scale.WithBeginnings(agents, role, times) : scale.WithEndings(agents, role, times);
    }

    private double Snap(double time) => scale.WholePeriods ? Math.Floor(time) : time;

    private Table Draw(string name, ChangingCovariate covariate, Table agents, IReadOnlyList<string>? alternatives)
    {
        const string Section = "simulate.changing";
        string key = $"{Section}.{name}";
        if (covariate.ByAlternative && alternatives is null)
            throw InputException.AtKey(key, "The model lists no alternatives.", "Draw it by agent, or for everyone.");
        string[] owners = covariate.ByAgent ? agents.Text("agent") : [""],
            choices = covariate.ByAlternative ? [.. alternatives!.Skip(1)] : [""];
        long most = MostRows / owners.Length / Math.Max(1, choices.Length) - 1;
        if (covariate.Changes < 0 || covariate.Changes > most)
            throw InputException.AtKey(
                key,
                $"There cannot be {Words.Count(covariate.Changes)} changes.",
                $"Give 0 to {Words.Count(most)}."
            );
        var random = new RandomStream(options.Seed, $"times of {name}");
        IEnumerable<double> Times() =>
            Enumerable
                .Range(0, covariate.Changes)
                .Select(_ => Snap(random.Uniform(window.Start, window.End)))
                .Append(window.Start);
        var rows = (
            from agent in owners
            from alternative in choices
            from time in Times().Distinct().Order()
            select (time, agent, alternative)
        ).ToArray();
        var table = new Table();
        if (covariate.Changes > 0)
            RequireTimes(key);
        if (covariate.Changes > 0 || !(covariate.ByAgent || covariate.ByAlternative))
            table = scale.WithBeginnings(table, "time", rows.Select(row => row.time));
        if (covariate.ByAgent)
            table = table.With("agent", rows.Select(row => row.agent));
        if (covariate.ByAlternative)
            table = table.With("alternative", rows.Select(row => row.alternative));
        return CovariateGenerator.Add(table, new Dictionary<string, string> { [name] = covariate.Draw }, options.Seed, Section);
    }
}
