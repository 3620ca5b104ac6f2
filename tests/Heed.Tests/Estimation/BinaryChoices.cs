using Heed.Data;
using Heed.Estimation;
using Heed.Peers;
using Heed.Revisions;

namespace Heed.Tests.Estimation;

/// <summary>One yes-or-no choice an agent: a binary logit, for which the engine's answers have closed forms.</summary>
internal static class BinaryChoices
{
    public static Problem Bind(
        IEnumerable<bool> choices,
        string utility,
        Func<Table, Table>? covariates = null,
        string? attention = null
    )
    {
        bool[] yes = [.. choices];
        Table agents = new Table().With("agent", Enumerable.Range(0, yes.Length));
        Table events = agents.With("time", yes.Select(_ => 0.5)).With("choice", yes.Select(choice => choice ? "yes" : "no"));
        return new PeersModel(["no", "yes"])
        {
            Attention = attention,
            Utility = utility,
            ClockRate = 1,
        }.Bind(
            new RevisionData
            {
                Events = events,
                Agents = covariates?.Invoke(agents),
                Start = 0,
                End = 1,
            }
        );
    }

    public static IEnumerable<bool> Sample(int yes, int no) => [.. Enumerable.Repeat(true, yes), .. Enumerable.Repeat(false, no)];
}
