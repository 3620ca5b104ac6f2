using Heed.Data;
using Heed.Scenarios;

namespace Heed.Adoption;

/// <summary>Finds the people whom a scenario seeds, gives a time or bars.</summary>
internal sealed class SeedingReader(AdoptionScenario scenario, AdoptionProblem problem, ScenarioEdits edits)
{
    private readonly Roster roster = problem.Equation.Roster;
    private readonly Timeline timeline = problem.Equation.Timeline;
    private readonly int? diffusion = DiffusionSetup.DiffusionOf(
        scenario.SeedDiffusion,
        problem.Equation.Roster,
        ScenarioEdits.Key
    );

    /// <summary>Null if there are none.</summary>
    public Seeding? Read()
    {
        int[] seeds = Seeds();
        var setTimes = new Dictionary<int, double>();
        IEnumerable<KeyValuePair<string, double>> never = scenario
            .Barred.Distinct()
            .Select(name => KeyValuePair.Create(name, double.PositiveInfinity));
        foreach ((string name, double time) in scenario.AdoptAt.Concat(never))
        {
            foreach (int agent in AgentsOf(name))
            {
                if (seeds.Contains(agent) || !setTimes.TryAdd(agent, Checked(agent, time)))
                    throw edits.Error($"{Words.Quote(name)} stands in two of seeds, adopt_at and barred.", "Keep one.");
            }
        }
        int option = DiffusionSetup.OptionOf(scenario.SeedAlternative, problem.Equation, ScenarioEdits.Key);
        return seeds.Length + setTimes.Count == 0
            ? null
            : new Seeding(_ => seeds, scenario.SeedTime, option) { SetTimes = setTimes };
    }

    private int[] Seeds()
    {
        if (!(scenario.SeedTime >= 0 && double.IsFinite(scenario.SeedTime)))
            throw edits.Error($"the seeds cannot adopt at time {Words.Exact(scenario.SeedTime)}.", "Give a time from 0.");
        Labels names = roster.Agents.Labels;
        int[] seeds = [.. scenario.Seeds.SelectMany(AgentsOf)];
        foreach (int seed in seeds.Where(seed => timeline.Presence.Exits[seed] < scenario.SeedTime))
            throw edits.Error(
                $"{Words.Quote(names[seed])} exits at {timeline.Scale.OfEnding(timeline.Presence.Exits[seed])}, before the "
                    + "seeding.",
                "Seed someone else, or earlier."
            );
        if (Array.FindAll(seeds, problem.Outcomes.HadAdopted) is [_, ..] spent)
            edits.Warnings.Add(AdoptionWarnings.SpentSeeds(scenario.Name, [.. spent.Select(seed => names[seed])]));
        return seeds;
    }

    private int[] AgentsOf(string name) =>
        roster.AgentsOf(edits.Find(roster.People.Labels, name, "agent"), diffusion).ToArray() is [_, ..] agents
            ? agents
            : throw edits.Error($"{Words.Quote(name)} has no row in that diffusion.", "Name someone who has.");

    // As in the data, time 0 says of a late entrant that she had adopted before.
    private double Checked(int agent, double time) =>
        time is 0 or double.PositiveInfinity || time > 0 && timeline.Presence.MayAct(agent, time)
            ? time
            : throw edits.Error(
                $"{Words.Quote(roster.Agents.Labels[agent])} cannot adopt at time {Words.Exact(time)}.",
                "Give a time from 0 at which she is present."
            );
}
