using Heed.Numerics;
using Heed.Revisions;

namespace Heed.LongRun;

/// <summary>
/// The rates at which a process's agents change, in a spread of situations. A forecast depends on the parameters through these
/// alone, and unlike a simulation they are smooth in them.
/// </summary>
internal sealed class ChangeRates
{
    private const int MostDecisions = 200_000;

    private readonly IRevisionSystem system;
    private readonly IResponses responses;
    private readonly int alternatives;
    private readonly HashSet<(int Response, int Clock, int Own)> situations = [];

    /// <summary>Draws the situations, at times up to the horizon where the world changes.</summary>
    public ChangeRates(Process process, double horizon)
    {
        (system, responses) = (process.System, process.System.NewResponses());
        alternatives = system.Community.Alternatives.Count;
        var random = new RandomStream(0, "situations");
        int rounds = Math.Clamp(MostDecisions / process.Start.Length / alternatives, 2, 40);
        for (int state = 0; state < rounds * alternatives; state++)
        {
            // Each alternative in turn has everyone on it, and then a random share.
            double share = state < alternatives ? 1 : random.Uniform(0, 1);
            int Draw() => random.Uniform(0, 1) < share ? state % alternatives : random.Below(alternatives);
            int[] choices = [.. process.Start.Select((first, agent) => process.IsHeld[agent] ? first : Draw())];
            foreach (int agent in Enumerable.Range(0, choices.Length).Where(agent => !process.IsHeld[agent]))
            {
                double time = process.StartTime + (system.Changes.AreNone ? 0 : random.Uniform(0, horizon));
                if (system.Community.Timeline.Presence.At(agent, time))
                    situations.Add((responses.Find(agent, choices, time), system.Clock.RowAt(agent, time), choices[agent]));
            }
        }
    }

    /// <summary>
    /// The logs of the rates. The coefficients of history follow as they are, since no situation here has a past.
    /// </summary>
    public double[] At(double[] parameters)
    {
        (IResponder responder, var chances, var rates) = (responses.At(parameters), new double[alternatives], new List<double>());
        foreach ((int response, int clock, int own) in situations)
        {
            responder.Probabilities(response, chances);
            for (int next = 0; next < alternatives; next++)
            {
                // Only history sees an agent pick again what she has. A move of no real chance has no say.
                if (next != own || system.HistoryTerm is not null)
                    rates.Add(chances[next] > 1e-9 ? Math.Log(chances[next]) + system.Clock.LogRate(clock, parameters) : -40);
            }
        }
        return [.. rates, .. system.HistoryParameters.Select(index => parameters[index])];
    }
}
