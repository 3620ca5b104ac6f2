using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>Decides from the pattern of zero rates whether a chain has one equilibrium.</summary>
internal static class ClosedClasses
{
    /// <summary>A state that the chain keeps returning to once there, and whether every state leads to it.</summary>
    public static (int Recurrent, bool IsUnique) Find(JointChain chain, double[] flows)
    {
        if (!flows.Contains(0))
            return (0, true);

        // The last state from which a backward search must set out leads to no state that an earlier one had left unmarked,
        // and to no marked one either, so all that it leads to leads back to it.
        var marked = new bool[chain.States];
        int root = 0;
        for (int state = 0; state < chain.States; state++)
        {
            if (!marked[state])
                MarkSources(chain, flows, root = state, marked);
        }
        Array.Clear(marked);
        MarkSources(chain, flows, root, marked);
        return (root, !marked.Contains(false));
    }

    private static void MarkSources(JointChain chain, double[] flows, int root, bool[] marked)
    {
        var pending = new Stack<int>([root]);
        marked[root] = true;
        while (pending.TryPop(out int state))
        {
            for (int member = 0; member < chain.Members; member++)
            {
                int own = chain.ChoiceOf(member, state);
                for (int v = 0; v < chain.Alternatives; v++)
                {
                    int source = state + (v - own) * chain.Stride(member);
                    if (marked[source] || !(flows[chain.Row(member, source) + own] > 0))
                        continue;
                    marked[source] = true;
                    pending.Push(source);
                }
            }
        }
    }
}
