using Heed.Numerics;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Peers;

/// <summary>
/// Draws choices as the model describes them: first a consideration set, then a pick from it. Use one per thread.
/// </summary>
internal sealed class PeersSimulator(PeersSystem system, double[] parameters) : IReviser
{
    private readonly AgentState view = new(system);
    private readonly int[] considered = new int[1 + system.OptionCount];
    private readonly double[] weights = new double[1 + system.OptionCount];

    /// <summary>The data to simulate on. Generated agents get random rankings where the rule needs them.</summary>
    public static RevisionData Prepare(PeersModel model, RevisionData data, SimulationOptions options)
    {
        RevisionData prepared = RevisionSimulator.Prepare(model.Rules, data, options);
        return model.Rule == ChoiceRule.Ranking && options.Agents is not null && prepared.Agents!.Find("ranking") is null
            ? prepared with
            {
                Agents = Rankings.AddRandom(prepared.Agents, model.Alternatives.Skip(1), options.Seed),
            }
            : prepared;
    }

    public void Expect(ReadOnlySpan<int> agents)
    {
        view.Attention?.Preload(agents);
        view.Utility?.Preload(agents);
    }

    public int Revise(int agent, double time, History history, RandomStream random)
    {
        view.Begin(agent, history, time);
        bool defaultCompetes = !system.DefaultLast && !view.IsClosed(0);

        int count = 0;
        double best = defaultCompetes ? 0 : double.NegativeInfinity;
        foreach (int alternative in system.OrderOf(agent))
        {
            if ((view.Attention is null ? 0 : random.Uniform()) >= view.Chances(alternative, parameters).Attention)
                continue;
            if (system.IsRanking)
                return alternative;
            (considered[count], weights[count]) = (alternative, view.UtilityOf(alternative, parameters));
            best = Math.Max(best, weights[count++]);
        }
        if (count == 0)
            return view.IsClosed(0) ? view.Current : 0;
        if (defaultCompetes)
            (considered[count], weights[count++]) = (0, 0);
        for (int k = 0; k < count; k++)
            weights[k] = Math.Exp(weights[k] - best);
        return considered[random.Pick(weights.AsSpan(0, count))];
    }
}
