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
        if (system.Community.SharesClock)
        {
            // Every agent has the same rate, present or not, so the first stands for all.
            IEnumerable<double> times = clock.Stretches(0, window).Select(stretch => stretch.From).Prepend(window.Start);
            double most = times.Max(time => clock.RateAt(0, time, parameters));
            Rates = [.. system.Community.Initial.Select(_ => most)];
            SharedRing = (time, random) => clock.IsSteady || random.Uniform() * most < clock.RateAt(0, time, parameters);
            return;
        }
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

    /// <inheritdoc cref="IReviser.SharedRing"/>
    public Func<double, RandomStream, bool>? SharedRing { get; }

    /// <summary>A reviser for those rings. Use one per thread.</summary>
    public IReviser NewReviser() =>
        isSteady && SharedRing is null ? system.NewReviser(parameters) : new Thinned(this, system.NewReviser(parameters));

    public bool IsRevision(int agent, double time, RandomStream random) =>
        isSteady
        || (
            system.Community.Timeline.Presence.At(agent, time)
            && (SharedRing is not null || random.Uniform() * Rates[agent] < system.Clock.RateAt(agent, time, parameters))
        );

    private sealed class Thinned(Thinning rings, IReviser inner) : IReviser
    {
        public Func<double, RandomStream, bool>? SharedRing => rings.SharedRing;

        public void Expect(ReadOnlySpan<int> agents) => inner.Expect(agents);

        public int Revise(int agent, double time, History history, RandomStream random) =>
            rings.IsRevision(agent, time, random) ? inner.Revise(agent, time, history, random) : IReviser.Skip;
    }
}
