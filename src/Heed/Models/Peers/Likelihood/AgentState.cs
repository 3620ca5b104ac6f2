using Heed.Choice;
using Heed.Data;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>All that bears on one agent's next choice: her own choices, and her counts of peers through each equation.</summary>
internal sealed class AgentState
{
    private readonly PeersSystem system;
    private readonly ChangeTimes changes;
    private readonly ForbiddenMoves forbidden;
    private readonly AgentMenus? menus;
    private readonly bool looksBack;

    public AgentState(PeersSystem system)
    {
        Community community = system.Community;
        (this.system, changes, forbidden, menus) = (system, system.Changes, community.Forbidden, community.Menus);
        looksBack = system.HistoryTerm is not null;
        if (system.ReadsOwnPast)
            Past = new OwnPast(system.Equations.Max(equation => equation.OwnChoices.Depth), community.Alternatives.Count);
        Attention = system.Attention is null ? null : new PeerCounts(system.Attention, Past);
        Utility = system.Utility is null ? null : new PeerCounts(system.Utility, Past);
    }

    public PeerCounts? Attention { get; }

    public PeerCounts? Utility { get; }

    /// <summary>Null unless a formula reads it.</summary>
    public OwnPast? Past { get; }

    public int Agent { get; private set; }

    public double Time { get; private set; }

    public int Current { get; set; }

    /// <summary>Turns to an agent at a time, with everyone on the given choices and no history.</summary>
    public void Begin(int agent, int[] choices, double time)
    {
        Past?.Begin(choices[agent]);
        Turn(agent, choices, time);
    }

    /// <summary>Turns to an agent at a time, after all of a history.</summary>
    public void Begin(int agent, History history, double time)
    {
        Turn(agent, history.Choices, time);
        if (!looksBack)
            return;
        Past?.Recall(history, agent);
        Attention?.Recall(history);
        Utility?.Recall(history);
    }

    /// <summary>As <see cref="Begin(int, int[], double)"/>, for a caller who keeps <see cref="Past"/> up to date.</summary>
    public void Turn(int agent, int[] choices, double time)
    {
        (Agent, Current, Time) = (agent, choices[agent], time);
        int epoch = changes.AreNone ? 0 : changes.EpochOf(agent, time);
        Attention?.Begin(agent, choices, time, epoch);
        Utility?.Begin(agent, choices, time, epoch);
    }

    /// <summary>Whether an alternative is off her menu.</summary>
    public bool IsClosed(int alternative) =>
        forbidden.Forbids(Current, alternative) || (menus is not null && !menus.IsOpen(Agent, alternative, Time));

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
