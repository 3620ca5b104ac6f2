using Heed.Revisions;

namespace Heed.Selection;

/// <summary>An agent's choice probabilities all along a log, in the selection model. Each response is computed once.</summary>
internal sealed class SelectionTracer : IChoiceTracer
{
    private readonly EventLog log;
    private readonly LogWalk walk;
    private readonly SelectionResponses responses;
    private readonly IResponder responder;
    private readonly int alternatives;
    private readonly List<double[]> known = [];

    public SelectionTracer(SelectionSystem system, EventLog log, double[] parameters)
    {
        (this.log, walk, responses) = (log, new LogWalk(system, log, log.Window), new SelectionResponses(system));
        (responder, alternatives) = (responses.At(parameters), system.Community.Alternatives.Count);
    }

    public void Trace(int agent, Action<double, double, int, double[]>? wait, Action<int, double[]>? choose) =>
        walk.Run(
            agent,
            wait is null ? null : (from, to) => wait(from, to, walk.Choices[agent], At(agent, from)),
            choose is null ? null : position => choose(position, At(agent, log.Events[position].Time))
        );

    private double[] At(int agent, double time)
    {
        int response = responses.Find(agent, walk.Choices, time);
        if (response == known.Count)
        {
            known.Add(new double[alternatives]);
            responder.Probabilities(response, known[^1]);
        }
        return known[response];
    }
}
