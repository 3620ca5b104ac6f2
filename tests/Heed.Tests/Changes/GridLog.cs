namespace Heed.Tests.Changes;

/// <summary>A log of arbitrary allowed moves in a <see cref="GridWorld"/>, with its likelihood written out.</summary>
internal sealed class GridLog
{
    private readonly string observed;

    public GridLog(GridWorld world, string observed)
    {
        this.observed = observed;
        (List<Logged> events, var choices) = ([], new int[world.Agents]);
        for (int time = 0; time <= GridWorld.End; time++)
        {
            foreach (int agent in world.Everyone.Where(agent => world.MayAct(agent, time)))
            {
                int choice = world.Random.Below(3);
                bool isOnEdge = time == world.Enters[agent] || time == world.Exits[agent];
                if (
                    (isOnEdge || world.Random.Uniform() < 0.6)
                    && choice != Silent(choices[agent])
                    && !world.Forbid.Contains((choices[agent], choice))
                )
                    events.Add(new Logged(time, agent, choices[agent] = choice));
            }
        }
        Events = [.. events];
    }

    public Logged[] Events { get; }

    public void Write(Sandbox sandbox, GridModel model, string more = "")
    {
        sandbox.WriteRows(
            "events.csv",
            "time,agent,choice",
            Events.Select(e => $"{model.World.Stamp(e.Time)},p{e.Agent},{GridWorld.Names[e.Choice]}")
        );
        model.Write(sandbox, $"events = 'events.csv'\nobserved = '{observed}'", more);
    }

    public double[] Chances(GridModel model, int agent, double time) =>
        model.Chances(agent, Before(model, time), time, Past(time));

    /// <summary>The integrated rate of logged picks of an alternative in one unit of time.</summary>
    public double Expected(GridModel model, int from, int alternative) =>
        model
            .World.Everyone.Where(agent => model.World.IsPresent(agent, from + 0.5))
            .Where(agent => alternative != Silent(Before(model, from + 0.5)[agent]))
            .Sum(agent => model.Rate(agent, from + 0.5) * Chances(model, agent, from + 0.5)[alternative]);

    public double LogLikelihood(GridModel model) =>
        Events.Sum(e => Math.Log(model.Rate(e.Agent, e.Time) * Chances(model, e.Agent, e.Time)[e.Choice]))
        - Enumerable.Range(0, GridWorld.End).Sum(from => Enumerable.Range(0, 3).Sum(v => Expected(model, from, v)));

    private Logged[] Past(double time) => [.. Events.Where(e => e.Time < time)];

    private int[] Before(GridModel model, double time) =>
        [.. model.World.Everyone.Select(agent => Past(time).LastOrDefault(e => e.Agent == agent).Choice)];

    private int Silent(int current) =>
        observed switch
        {
            "changes" => current,
            "nondefault" => 0,
            _ => -1,
        };
}
