using Heed.Data;
using Heed.Numerics;

namespace Heed.Revisions;

/// <summary>
/// Simulates rates that change (Lewis and Shedler 1979): each clock rings at its agent's highest rate in the window, and a ring
/// is a revision with the chance that her rate then bears to it. In a steady world every ring is one.
/// </summary>
internal sealed class Thinning
{
    private readonly IRevisionSystem system;
    private readonly double[] parameters;
    private readonly bool isSteady;

    public Thinning(IRevisionSystem system, double[] parameters, Window window)
    {
        (this.system, this.parameters, Clock clock, Presence presence) = (
            system,
            parameters,
            system.Clock,
            system.Community.Timeline.Presence
        );
        isSteady = clock.IsSteady && presence.IsAlways;
        double Highest(int agent) =>
            clock
                .Stretches(agent, presence.Within(agent, window))
                .Select(stretch => clock.RateAt(agent, stretch.From, parameters))
                .DefaultIfEmpty()
                .Max();
        Rates = isSteady ? clock.Rates(parameters) : [.. Enumerable.Range(0, system.Community.Agents.Count).Select(Highest)];
    }

    /// <summary>The rate at which each agent's clock rings.</summary>
    public double[] Rates { get; }

    /// <summary>A reviser for those rings. Use one per thread.</summary>
    public IReviser NewReviser() => isSteady ? system.NewReviser(parameters) : new Thinned(this, system.NewReviser(parameters));

    public bool IsRevision(int agent, double time, RandomStream random) =>
        isSteady
        || (
            system.Community.Timeline.Presence.At(agent, time)
            && random.Uniform() * Rates[agent] < system.Clock.RateAt(agent, time, parameters)
        );

    private sealed class Thinned(Thinning rings, IReviser inner) : IReviser
    {
        public void Expect(ReadOnlySpan<int> agents) => inner.Expect(agents);

        public int Revise(int agent, double time, History history, RandomStream random) =>
            rings.IsRevision(agent, time, random) ? inner.Revise(agent, time, history, random) : IReviser.Skip;
    }
}
