using Heed.Choice;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>An agent's choice probabilities all along a log, in the peers model.</summary>
internal sealed class PeersTracer(PeersSystem system, EventLog log, double[] parameters) : IChoiceTracer
{
    private readonly ILogReplay replay = ILogReplay.For(system, log, log.Window);
    private readonly IChoiceRule rule = system.NewRule();
    private readonly Options options = new(system.OptionCount);
    private readonly double[] byOption = new double[system.OptionCount];
    private readonly double[] probabilities = new double[1 + system.OptionCount];

    public void Trace(int agent, Action<double, double, int, double[]>? wait, Action<int, double[]>? choose) =>
        replay.Run(
            agent,
            wait is null ? null : (from, to) => wait(from, to, replay.View.Current, Probabilities()),
            choose is null ? null : position => choose(position, Probabilities())
        );

    private double[] Probabilities()
    {
        replay.View.Load(options, parameters);
        probabilities[0] = rule.Probabilities(options, byOption);
        int[] order = system.OrderOf(replay.View.Agent);
        for (int k = 0; k < order.Length; k++)
            probabilities[order[k]] = byOption[k];
        return probabilities;
    }
}
