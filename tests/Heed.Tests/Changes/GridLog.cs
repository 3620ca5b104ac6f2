namespace Heed.Tests.Changes;

/// <summary>A log of arbitrary allowed moves in a <see cref="GridWorld"/>, with its likelihood written out.</summary>
internal sealed class GridLog
{
    private readonly string observed;

    /// <summary>Draws a log. Under a shared clock, everyone who is present picks at the same few times.</summary>
    public GridLog(GridWorld world, string observed, bool isShared = false)
    {
        this.observed = observed;
        (List<Logged> events, var choices) = ([], new int[world.Agents]);
        for (int time = 0; time <= GridWorld.End; time++)
        {
            if (isShared && time % 5 == 3)
                continue;
            foreach (int agent in world.Everyone.Where(agent => world.MayAct(agent, time)))
            {
                int choice = world.Random.Below(3);
                while (isShared && !world.IsOpen(agent, choices[agent], choice, time))
                    choice = world.Random.Below(3);
                bool isOnEdge = time == world.Enters[agent] || time == world.Exits[agent];
                if (
                    (isShared || isOnEdge || world.Random.Uniform() < 0.6)
                    && choice != Silent(choices[agent])
                    && world.IsOpen(agent, choices[agent], choice, time)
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

    /// <summary>The same where all revise at once, at the rate of agent 0.</summary>
    public double SharedLogLikelihood(GridModel model)
    {
        double AtRing(IGrouping<int, Logged> ring) =>
            Math.Log(model.Rate(0, ring.Key) * Quiet(model, ring.Key, model.World.Everyone.Except(ring.Select(e => e.Agent))))
            + ring.Sum(e => Math.Log(Chances(model, e.Agent, e.Time)[e.Choice]));
        return Events.GroupBy(e => e.Time).Sum(AtRing) - Enumerable.Range(0, GridWorld.End).Sum(from => SeenRings(model, from));
    }

    /// <summary>The integrated rate of a shared clock's logged rings in one unit of time.</summary>
    public double SeenRings(GridModel model, int from) =>
        model.Rate(0, from + 0.5) * (1 - Quiet(model, from + 0.5, model.World.Everyone));

    private double Quiet(GridModel model, double time, IEnumerable<int> agents) =>
        agents
            .Where(agent => model.World.IsPresent(agent, time))
            .Aggregate(1.0, (product, agent) =>
                product * (observed == "revisions" ? 0 : Chances(model, agent, time)[Silent(Before(model, time)[agent])])
            );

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
