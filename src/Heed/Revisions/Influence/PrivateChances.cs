using Heed.Data;

namespace Heed.Revisions;

/// <summary>
/// The fitted chance of each alternative with everyone on the default, as an agent's world changes. As a control, it keeps
/// covariates that peers share, and that the formulas allow for, from passing for influence.
/// </summary>
internal sealed class PrivateChances
{
    private readonly ChangeTimes changes;
    private readonly double[]?[][] byEpoch;

    public PrivateChances(IRevisionSystem system, Window window, double[] parameters)
    {
        (changes, Community community) = (system.Changes, system.Community);
        (IResponses responses, var defaults) = (system.NewResponses(), new int[community.Agents.Count]);
        var found = new List<(int Agent, int Epoch, int Response)>();
        byEpoch = new double[]?[defaults.Length][];
        for (int agent = 0; agent < defaults.Length; agent++)
        {
            byEpoch[agent] = new double[]?[changes.EpochOf(agent, window.End) + 1];
            foreach ((double from, _) in changes.Stretches(agent, community.Timeline.Presence.Within(agent, window)))
            {
                if (system.IsKnown(agent, from))
                    found.Add((agent, changes.EpochOf(agent, from), responses.Find(agent, defaults, from)));
            }
        }

        (IResponder responder, Dictionary<int, double[]> known) = (responses.At(parameters), []);
        foreach ((int agent, int epoch, int response) in found)
        {
            if (!known.TryGetValue(response, out double[]? chances))
                responder.Probabilities(response, known[response] = chances = new double[community.Alternatives.Count]);
            byEpoch[agent][epoch] = chances;
        }
    }

    /// <summary>An event at the last moment, on the date of a change, reads the world before it.</summary>
    public double Of(int agent, double time, int alternative) =>
        (byEpoch[agent][changes.EpochOf(agent, time)] ?? byEpoch[agent][changes.EpochOf(agent, Math.BitDecrement(time))])?[
            alternative
        ]
        ?? 0;
}
