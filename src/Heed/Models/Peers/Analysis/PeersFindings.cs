using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Peers;

/// <summary>What the coefficients of a fit of the peers model show.</summary>
internal static class PeersFindings
{
    private const double Level = 0.05;

    /// <summary>What the fit says of peers' effect through one equation; null if the model has none to estimate.</summary>
    public static Diagnostic? OfPeers(PeersSystem system, PeerEquation equation, FitResult fit)
    {
        string channel = EdgeList.NameOf(equation.Channel);
        int[] effects = equation.PeerParameters;
        if (equation.IsTable)
            return OfTable(channel, [.. effects.Select(index => fit.Parameters[index])]);
        effects = [.. effects.Where(index => fit.Parameters[index].Status != ParameterStatus.Fixed)];
        ParameterEstimate[] terms = [.. effects.Select(index => fit.Parameters[index])];
        if (terms.Any(term => term.Status == ParameterStatus.Unidentified))
            return PeersText.EffectUndetermined(channel);
        if (effects.Length == 0 || JointTest.PValue(fit, effects) is not { } pValue)
            return null;
        if (pValue >= Level)
            return PeersText.NoEffect(channel, terms, pValue);
        Interval? odds =
            terms is [var only] && only.Name == $"{equation.Name}.{equation.Peers.Name}" ? only.Interval.Map(Math.Exp) : null;
        bool isOnlyChannel = !system.Equations.Any(other => other != equation && other.HasPeerEffects);
        return PeersText.Effect(channel, terms, pValue, odds, isOnlyChannel, system.Community.Timeline.Links.IsWeighted);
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
        return high is null ? null
            : equation.IsTable ? PeersText.EntryAtBoundary(column, column + 1 == equation.Count, isAttention, high.Value)
            : PeersText.TermAtBoundary(equation.Design.TermOf(column), equation.Design.Columns[column], isAttention, high.Value);
    }

    private static Diagnostic? OfTable(string channel, ParameterEstimate[] entries)
    {
        var known = entries.Index().Where(entry => entry.Item.Status is not ParameterStatus.Unidentified).ToArray();
        return known.Length < 2 ? null
            : known.All(entry => entry.Item.Status == ParameterStatus.PlusInfinity) ? PeersText.DefaultComesLast
            : PeersText.Table(channel, known, entries.Length);
    }
}
