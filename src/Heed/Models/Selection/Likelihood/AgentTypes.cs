using Heed.Numerics;

namespace Heed.Selection;

/// <summary>
/// Numbers agents at times by what the formulas read of them, and keeps the first of each type. Not thread-safe.
/// </summary>
internal sealed class AgentTypes(SelectionSystem system)
{
    private readonly bool areDated = system.HasDatedTypes;
    private readonly List<(int Agent, double Time)> firsts = [];
    private TupleIndex? types;
    private (int Agent, int Epoch, int Type) last = (-1, 0, 0);

    /// <summary>An agent and a time that stand for a type.</summary>
    public (int Agent, double Time) this[long type] => areDated ? firsts[(int)type] : ((int)type, 0);

    public int Of(int agent, double time)
    {
        if (!areDated)
            return system.TypeOfAgent[agent];
        int epoch = system.Changes.EpochOf(agent, time);
        if ((last.Agent, last.Epoch) == (agent, epoch))
            return last.Type;
        long[] traits = system.TraitsOf(agent, time);
        last = (agent, epoch, (types ??= new TupleIndex(traits.Length)).Intern(traits));
        if (last.Type == firsts.Count)
            firsts.Add((agent, time));
        return last.Type;
    }
}
