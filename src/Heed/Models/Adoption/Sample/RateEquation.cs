using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Adoption;

/// <summary>One person's wait for one option. The first of her clocks to ring decides what she adopts.</summary>
/// <param name="Agent">Its owner.</param>
/// <param name="Option">The option, counted from 0.</param>
/// <param name="At">The time at which it reads the period, the covariates and the links.</param>
internal readonly record struct AdoptionClock(int Agent, int Option, double At = 0);

/// <summary>The log rate, bound to people and their world.</summary>
internal sealed class RateEquation : BoundEquation
{
    public const string Key = "rate.formula";

    private readonly Covariates covariates;
    private readonly Variable? alternative,
        diffusion;
    private readonly List<PeerVariable> peerVariables = [];
    private readonly bool readsTime;

    public RateEquation(AdoptionModel model, AdoptionWorld world, Description description)
        : base("rate", 0, description)
    {
        (World, Timeline, Agents, Network) = (world, world.Timeline, world.Timeline.Agents, world.Timeline.Network);
        Followers = new Network(Agents.Count, Network.Edges.Select(edge => new Edge(edge.Peer, edge.Agent)));
        Options = new Labels(model.Alternatives?.Skip(1) ?? ["adopted"]);
        alternative = model.Alternatives is null ? null : Scope.DefineCategory("alternative", Options);
        diffusion = Roster.Diffusions is { } names ? Scope.DefineCategory(Roster.Role, names) : null;
        Column?[] outcomes = [.. TimeColumns.OutcomeRoles(model.Timing).Select(role => Agents.Table?.Find(role))];
        IEnumerable<double> counts = Enumerable.Range(0, Network.LargestDegree + 1).Select(count => (double)count);
        Variable peers = Scope.DefineNumber("peers", Timeline.Links.IsWeighted ? null : counts),
            share = Scope.DefineNumber("peer_share");
        int LayerOf(Expression? name) => name is null ? LinkSpells.AllLayers : LayerArgument.Read(name, Timeline.Links, Key);
        Scope.DefineFunction("peers", (layer, slot) => peerVariables.Add(new(slot, LayerOf(layer))));
        Scope.DefineFunction("peer_share", (layer, slot) => peerVariables.Add(new(slot, LayerOf(layer), IsShare: true)));
        Scope.DefineFunction(
            "peer_mean",
            2,
            (arguments, slot) =>
                peerVariables.Add(
                    new(
                        slot,
                        LayerOf(arguments.ElementAtOrDefault(1)),
                        Mean: new PeerValue(arguments[0], Timeline, outcomes, description)
                    )
                )
        );
        covariates = Scope.AddTable(Agents.Table, outcomes);
        AddTimeline(Timeline);
        Bind(model.Rate);
        AddEffects(model.RateRandom, alternative, EffectValues.Zero);
        peerVariables.AddRange(
            new[] { peers, share }
                .Where(Design.Uses)
                .Select(bare => new PeerVariable(bare.Slot, LinkSpells.AllLayers, bare == share))
        );
        (Peers, readsTime) = (new PeerTally(Timeline, [.. peerVariables]), Time.AreUsed);
        TimeVariables[] ofPeers = [.. peerVariables.Select(variable => variable.Mean?.Time).OfType<TimeVariables>()];
        CovariateTable[] borrowed = [.. ofPeers.SelectMany(time => time.Tables)];
        Changes = new ChangeTimes(
            Timeline,
            ofPeers.Append(Time).Any(time => time.UsesCalendar) ? Timeline.Calendar : null,
            [.. Time.Tables.Union(borrowed)],
            borrowed: borrowed
        );
        foreach (PeerVariable variable in peerVariables)
            variable.Mean?.RequireFrom(variable.Layer, Outcomes.HorizonOf(model), Options.Count);
    }

    public AdoptionWorld World { get; }

    public Roster Roster => World.Roster;

    public Timeline Timeline { get; }

    public Population Agents { get; }

    /// <summary>Every pair that is ever linked.</summary>
    public Network Network { get; }

    /// <summary>The network in reverse: whom each person influences.</summary>
    public Network Followers { get; }

    public Labels Options { get; }

    public PeerTally Peers { get; }

    /// <summary>When each person's rates may change without anyone's adopting.</summary>
    public ChangeTimes Changes { get; }

    /// <summary>
    /// The random effects that are still to be drawn or averaged over; null if there are none. Till then they are 0.
    /// </summary>
    public EffectSet? Unknown { get; set; }

    /// <summary>The equation at each node of a rule for means over those effects.</summary>
    public (RateEquation Equation, double Weight)[] OverEffects() =>
        Unknown is null ? [(this, 1)] : [.. Unknown.Quadrature().Select(node => (Given(node.Values), node.Weight))];

    /// <summary>The rates of people with these random effects.</summary>
    public RateEquation Given(EffectValues values)
    {
        var copy = (RateEquation)CopyGiven(values);
        copy.Unknown = null;
        return copy;
    }

    /// <summary>The tally of the peers who had adopted the clock's option by a time, period or rank.</summary>
    public double[] TallyBy(AdoptionClock clock, Outcomes outcomes, double by)
    {
        var tally = new double[Peers.Length];
        Peers.Recount(clock, tally, outcomes.Option, outcomes.Time, by);
        return tally;
    }

    /// <summary>Cuts the part of a span for which she is present into the stretches in which her world is constant.</summary>
    public IEnumerable<(double From, double To)> Stretches(int agent, double from, double to) =>
        Changes.Stretches(agent, Timeline.Presence.Within(agent, new Window(from, to, false)));

    /// <summary>A time in each of the worlds in which an adopter may have adopted.</summary>
    public IEnumerable<double> WorldsOf(int adopter, Outcomes outcomes) =>
        outcomes.IsInWindow(adopter)
            ? Stretches(adopter, outcomes.Earliest[adopter], outcomes.Time[adopter]).Select(stretch => stretch.From)
            : [outcomes.WorldAt(outcomes.Time[adopter])];

    public IEnumerable<AdoptionClock> ClocksOf(int agent) =>
        Enumerable.Range(0, Options.Count).Select(option => new AdoptionClock(agent, option));

    public double Index(AdoptionClock clock, ReadOnlySpan<double> tally, double[] parameters)
    {
        Span<double> variables = stackalloc double[Slots];
        Load(clock, tally, variables);
        double index = Design.Index(variables, parameters);
        return double.IsFinite(index) ? index : throw NotFinite(clock, variables);
    }

    public void Fill(AdoptionClock clock, ReadOnlySpan<double> tally, Span<int> columns, Span<double> values)
    {
        Span<double> variables = stackalloc double[Slots];
        Load(clock, tally, variables);
        if (!Design.Fill(variables, columns, values))
            throw NotFinite(clock, variables);
    }

    protected override bool IsPeerVariable(Variable variable) => peerVariables.Exists(own => own.Slot == variable.Slot);

    private InputException NotFinite(AdoptionClock clock, ReadOnlySpan<double> variables) =>
        Design.NotFinite(
            [.. variables],
            $"agent {Words.Quote(Agents.Labels[clock.Agent])}",
            Time.RowsAt(clock.Agent, clock.Option + 1, clock.At)
        );

    private void Load(AdoptionClock clock, ReadOnlySpan<double> tally, Span<double> variables)
    {
        covariates.Load(Agents.Rows[clock.Agent], variables);
        Effects.Load(clock.Agent, variables);
        Peers.Load(clock.Agent, tally, variables);
        if (alternative is not null)
            variables[alternative.Slot] = clock.Option;
        if (diffusion is not null)
            variables[diffusion.Slot] = Roster.DiffusionOf(clock.Agent);
        if (!readsTime)
            return;
        Time.Load(clock.Agent, clock.At, variables);
        Time.Load(clock.Agent, clock.Option + 1, clock.At, variables);
    }
}
