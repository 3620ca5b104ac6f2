using Heed.Choice;
using Heed.Data;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>All that bears on one agent's next choice: her own choice, and her counts of peers through each equation.</summary>
internal sealed class AgentState(PeersSystem system)
{
    private readonly ChangeTimes changes = system.Changes;
    private readonly ForbiddenMoves forbidden = system.Community.Forbidden;

    public PeerCounts? Attention { get; } = system.Attention is null ? null : new PeerCounts(system.Attention);

    public PeerCounts? Utility { get; } = system.Utility is null ? null : new PeerCounts(system.Utility);

    public int Agent { get; private set; }

    public double Time { get; private set; }

    public int Current { get; set; }

    /// <summary>Turns to an agent at a time, with everyone on the given choices and no history.</summary>
    public void Begin(int agent, int[] choices, double time)
    {
        (Agent, Current, Time) = (agent, choices[agent], time);
        int epoch = changes.AreNone ? 0 : changes.EpochOf(agent, time);
        Attention?.Begin(agent, choices, time, epoch);
        Utility?.Begin(agent, choices, time, epoch);
    }

    /// <summary>Whether an alternative is off her menu.</summary>
    public bool IsClosed(int alternative) => forbidden.Forbids(Current, alternative);

    /// <summary>As <see cref="Options.Stay"/>, for options in this order.</summary>
    public int StayIn(int[] order) => IsClosed(0) ? Array.IndexOf(order, Current) : -1;

    public (double Attention, double Neglect) Chances(int alternative, double[] parameters) =>
        IsClosed(alternative)
            ? (0, 1)
            : system.KnownChances(alternative) ?? Attention!.Equation.Chances(Attention.Index(alternative, Current, parameters));

    public double UtilityOf(int alternative, double[] parameters) =>
        IsClosed(alternative) ? 0 : Utility?.Index(alternative, Current, parameters) ?? 0;

    /// <summary>
    /// Fills the options for a choice rule, in this order or else the agent's <see cref="PeersSystem.OrderOf"/>.
    /// </summary>
    public void Load(Options options, double[] parameters, int[]? order = null)
    {
        order ??= system.OrderOf(Agent);
        options.Stay = StayIn(order);
        for (int k = 0; k < order.Length; k++)
        {
            (options.Attention[k], options.Neglect[k]) = Chances(order[k], parameters);
            options.Utility[k] = UtilityOf(order[k], parameters);
        }
    }
}
