using Heed.Data;
using Heed.Estimation;

namespace Heed.Revisions;

/// <summary>Carries what a fit's search found over to other data.</summary>
internal static class FoundLinks
{
    /// <summary>The data with the fit's links and rankings, if it searched for any.</summary>
    public static RevisionData Apply(RevisionData data, FitResult? fit)
    {
        if (fit?.Tables.GetValueOrDefault("links") is { } links)
            data = data with
            {
                Edges = EdgeList.AsFitted(links).Called("the fit's links"),
                Undirected = false,
                Dynamics = data.Dynamics.ForPlainLinks(),
            };
        if (fit?.Tables.GetValueOrDefault("rankings") is not { } rankings)
            return data;
        if (data.Agents is null)
            return data with { Agents = rankings.Called("the fit's rankings") };
        var ofAgent = rankings.Text("agent").Zip(rankings.Text("ranking")).ToDictionary();
        return data with
        {
            Agents = data.Agents.With("ranking", Labels.In(data.Agents.Require("agent", "id")).Select(ofAgent.GetValueOrDefault)),
        };
    }
}
