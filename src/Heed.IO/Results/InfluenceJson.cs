using System.Text.Json.Nodes;
using Heed.Estimation;
using static Heed.IO.Results.Json;

namespace Heed.IO.Results;

/// <summary>The object "influence" of fit.json.</summary>
internal static class InfluenceJson
{
    public static JsonObject Write(InfluenceResult result) =>
        new()
        {
            ["verdict"] = NameOf(result.Verdict),
            ["overstated"] = result.IsOverstated,
            ["message"] = result.Message,
            ["statistic"] = Number(result.Statistic),
            ["p_value"] = Number(result.PValue),
            ["method"] = result.Method,
            ["held_constant"] = Texts(result.HeldConstant),
            ["group"] = result.Group,
            ["groups"] = result.Groups,
            ["not_excluded"] = Texts(result.NotExcluded),
            ["simulations"] = result.Simulations,
            ["simulations_above"] = result.SimulationsAbove,
            ["suggestion"] = Json.Object(result.Suggestion, text => text),
        };

    public static InfluenceResult Read(JsonNode node) =>
        new(Parse<InfluenceVerdict>(Text(Field(node, "verdict"))))
        {
            IsOverstated = (bool)Field(node, "overstated"),
            Message = Text(Field(node, "message")),
            Statistic = (double?)node["statistic"],
            PValue = (double?)node["p_value"],
            Method = (string?)node["method"],
            HeldConstant = List(Field(node, "held_constant"), Text),
            Group = (string?)node["group"],
            Groups = (int?)node["groups"],
            NotExcluded = List(Field(node, "not_excluded"), Text),
            Simulations = (int)Field(node, "simulations"),
            SimulationsAbove = (int)Field(node, "simulations_above"),
            Suggestion = Map(Field(node, "suggestion"), Text),
        };
}
