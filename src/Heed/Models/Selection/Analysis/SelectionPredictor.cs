using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>For each decision and alternative: the chance of attending to a peer who is on it, and of choosing it.</summary>
internal static class SelectionPredictor
{
    public static Table Predict(RevisionProblem problem, SelectionSystem system, double[] parameters, Workers workers)
    {
        Community community = problem.Community;
        IResponses responses = system.NewResponses();
        var decisions = new List<(int Order, double Time, int Agent, int Own, int Response)>();
        void Note(int order, double time, int agent, int[] choices) =>
            decisions.Add((order, time, agent, choices[agent], responses.Find(agent, choices, time)));

        if (problem.Log is { } events)
        {
            var walk = new LogWalk(system, events, events.Window);
            for (int agent = 0; agent < community.Agents.Count; agent++)
            {
                workers.StopIfCancelled();
                walk.Run(agent, null, position => Note(position, events.Events[position].Time, agent, walk.Choices));
            }
        }
        else
        {
            var atStart = community
                .Timeline.PresentAt(problem.StartTime)
                .Select(agent => (problem.StartTime, agent, community.Initial));
            foreach ((double time, int agent, int[] choices) in problem.Panel?.Decisions(system) ?? atStart)
                Note(decisions.Count, time, agent, choices);
        }
        decisions.Sort();

        int alternatives = community.Alternatives.Count;
        (var attention, var probability) = (
            new double[checked(decisions.Count * alternatives)],
            new double[decisions.Count * alternatives]
        );
        workers.ForChunks(decisions.Count, 256, (first, end) =>
        {
            (IResponder responder, var decision) = (responses.At(parameters), new SelectionDecision(system, parameters));
            for (int i = first; i < end; i++)
            {
                responder.Probabilities(decisions[i].Response, probability.AsSpan(i * alternatives, alternatives));
                decision.Turn(decisions[i].Agent, decisions[i].Own, decisions[i].Time);
                for (int v = 0; v < alternatives; v++)
                    attention[i * alternatives + v] = decision.Attends(v).Yes;
            }
        });

        var rows = decisions.SelectMany(decision => community.Alternatives.Select((_, v) => (decision, v)));
        Table table = (
            (problem.Log?.Window ?? problem.Panel?.Window)?.TimeTable("time", rows.Select(row => row.decision.Time))
            ?? new Table()
        )
            .With("agent", rows.Select(row => community.Agents.Labels[row.decision.Agent]))
            .With("alternative", rows.Select(row => community.Alternatives[row.v]))
            .With("attention", attention)
            .With("probability", probability);
        return problem.Log is { } log
            ? table.With("chosen", rows.Select(row => log.Events[row.decision.Order].Choice == row.v ? 1 : 0))
            : table;
    }
}
