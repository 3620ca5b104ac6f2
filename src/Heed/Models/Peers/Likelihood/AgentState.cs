using Heed.Choice;

namespace Heed.Peers;

/// <summary>All that bears on one agent's next choice: her own choice, and her counts of peers through each equation.</summary>
internal sealed class AgentState(PeersSystem system)
{
    public PeerCounts? Attention { get; } = system.Attention is null ? null : new PeerCounts(system.Attention);

    public PeerCounts? Utility { get; } = system.Utility is null ? null : new PeerCounts(system.Utility);

    public int Agent { get; private set; }

    public int Current { get; set; }

    /// <summary>Turns to an agent, with everyone on the given choices and no history.</summary>
    public void Begin(int agent, int[] choices)
    {
        (Agent, Current) = (agent, choices[agent]);
        Attention?.Begin(agent, choices);
        Utility?.Begin(agent, choices);
    }

    public (double Attention, double Neglect) Chances(int alternative, double[] parameters) =>
        system.KnownChances(alternative) ?? Attention!.Equation.Chances(Attention.Index(alternative, Current, parameters));

    public double UtilityOf(int alternative, double[] parameters) => Utility?.Index(alternative, Current, parameters) ?? 0;

    /// <summary>Fills the options for a choice rule, in the agent's <see cref="PeersSystem.OrderOf"/>.</summary>
    public void Load(Options options, double[] parameters)
    {
        int[] order = system.OrderOf(Agent);
        for (int k = 0; k < order.Length; k++)
        {
            (options.Attention[k], options.Neglect[k]) = Chances(order[k], parameters);
            options.Utility[k] = UtilityOf(order[k], parameters);
        }
    }
}
