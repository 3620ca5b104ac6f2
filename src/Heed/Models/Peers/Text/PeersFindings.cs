using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;

namespace Heed.Peers;

/// <summary>A fit of the peers model in plain sentences.</summary>
internal static class PeersFindings
{
    private const double Level = 0.05;

    /// <summary>What the fit says of peers' effect through one equation; null if the model has none to estimate.</summary>
    public static string? OfPeers(PeersSystem system, PeerEquation equation, FitResult fit)
    {
        string channel = equation.Channel == Channels.Attention ? "attention" : "preference";
        int[] effects = equation.PeerParameters;
        if (equation.IsTable)
            return OfTable(channel, [.. effects.Select(index => fit.Parameters[index])]);
        effects = [.. effects.Where(index => fit.Parameters[index].Status != ParameterStatus.Fixed)];
        if (effects.Any(index => fit.Parameters[index].Status == ParameterStatus.Unidentified))
            return $"These data do not determine the effect of peers on {channel} in full.";
        if (effects.Length == 0 || JointTest.PValue(fit, effects) is not { } pValue)
            return null;

        ParameterEstimate first = fit.Parameters[effects[0]];
        string evidence =
            effects.Length > 1
                ? $"a joint test of its {Words.Count(effects.Length)} terms gives {JointTest.Describe(pValue)}"
                : $"{first.Name} is {Words.Number(first.Estimate)} (s.e. {Words.Number(first.StdError!.Value, 2)}, {JointTest.Describe(pValue)})";
        if (pValue >= Level)
            return $"The effect of peers on {channel} is not distinguishable from zero: {evidence}.";
        string odds = equation.Channel == Channels.Attention ? "considering it" : "choosing it once it is considered";
        string size =
            effects.Length == 1 && first.Name == $"{equation.Name}.{equation.Peers.Name}"
                ? $" Each peer on an alternative multiplies the odds of {odds} by "
                    + $"{first.Interval.Map(Math.Exp).Describe(factor => Words.Number(factor))}."
                : "";
        bool isOnlyChannel = !system.Equations.Any(other => other != equation && other.HasPeerEffects);
        string assumed = isOnlyChannel ? " The model gives them no other channel, so this one is assumed, not found." : "";
        return $"Peers act through {channel}: {evidence}.{size}{assumed}";
    }

    /// <summary>What it means for one column's coefficient to be on a boundary.</summary>
    public static string? OfBoundary(PeerEquation equation, int column, ParameterEstimate estimate)
    {
        bool isAttention = equation.Channel == Channels.Attention;
        bool? high = estimate.Status switch
        {
            ParameterStatus.PlusInfinity => true,
            ParameterStatus.MinusInfinity => false,
            _ when isAttention && equation.IsTable && estimate.Estimate is 0 or 1 => estimate.Estimate == 1,
            _ => null,
        };
        if (high is null)
            return null;
        string term = equation.Design.TermOf(column),
            name = equation.Design.Columns[column];
        string outcome =
            isAttention ? $"is {(high.Value ? "always" : "never")} considered"
            : high.Value ? "always wins when it is considered"
            : "always loses";
        return term switch
        {
            Design.Intercept => $"Every non-default alternative {outcome}",
            "current" => $"The alternative that an agent is currently on {outcome}",
            "alternative" => $"The alternative {Words.Quote(name["alternative[".Length..^1])} {outcome}",
            _ when equation.IsTable =>
                $"An alternative with {Words.Count(column, "peer")}{(column + 1 == equation.Design.Columns.Count ? " or more" : "")} on it {outcome}",
            _ => $"Where {name} {(name.EndsWith(']') ? "holds" : "is positive")}, an alternative {outcome}",
        };
    }

    private static string? OfTable(string channel, ParameterEstimate[] entries)
    {
        var known = entries.Index().Where(entry => entry.Item.Status is not ParameterStatus.Unidentified).ToArray();
        string Entry(int peers, ParameterEstimate entry)
        {
            string value = entry.Status switch
            {
                ParameterStatus.PlusInfinity => "+infinity",
                ParameterStatus.MinusInfinity => "-infinity",
                _ => Words.Number(entry.Estimate),
            };
            string doubt = entry switch
            {
                { Status: ParameterStatus.Fixed } => " (fixed)",
                { AtBoundary: true, InnerBound: { } bound } =>
                    $" (at {(bound < entry.Estimate ? "least" : "most")} {Words.Number(bound)})",
                { AtBoundary: true } => " (a boundary)",
                { Lower: { } lower, Upper: { } upper } => $" (95% interval {Words.Number(lower)} to {Words.Number(upper)})",
                _ => "",
            };
            return $"{value}{doubt} with {Words.Count(peers, "peer")}{(peers + 1 == entries.Length ? " or more" : "")}";
        }
        if (known.Length > 1 && known.All(entry => entry.Item.Status == ParameterStatus.PlusInfinity))
        {
            return "The default is chosen only when nothing is considered, so only differences of utility are finite. To estimate "
                + "them, set [utility] default = \"last\" and hold the table's first entry at 0 under [fixed].";
        }
        string what = channel == "attention" ? "The chance of considering an alternative" : "The utility of an alternative";
        return known.Length < 2
            ? null
            : $"{what} is {Words.List(known.Select(entry => Entry(entry.Index, entry.Item)))} on it.";
    }
}
