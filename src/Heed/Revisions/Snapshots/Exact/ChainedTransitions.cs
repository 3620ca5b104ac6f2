using Heed.Data;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>A transition with the chain of each of its intervals, or with one chain that serves them all.</summary>
internal sealed record ChainedTransition(JointChain[] Chains, SharedTransition Transition)
{
    public JointChain ChainOf(int interval) => Chains[Math.Min(interval, Chains.Length - 1)];
}

/// <summary>Finds the chains of small groups' segments, and merges the segments that one advance can serve.</summary>
internal sealed class ChainedTransitions
{
    public ChainedTransitions(SituationIndex situations, IEnumerable<GroupTransitions> groups, Workers workers)
    {
        ChangeTimes changes = situations.System.Changes;
        var choices = new int[situations.System.Community.Agents.Count];
        JointChain NewChain(int[] members, double time) => new(situations, members, choices, time, workers);
        if (changes.AreNone)
        {
            var alike = groups.GroupBy(group => NewChain(group.Members, 0), JointChain.Alike).ToArray();
            Singles =
                from same in alike
                from transition in same.SelectMany(one => one.Singles)
                select new ChainedTransition([same.Key], transition);
            Merged =
            [
                .. from same in alike
                from transition in same.First().Merge(same.SelectMany(one => one.Transitions))
                select new ChainedTransition([same.Key], transition),
            ];
            return;
        }

        var chains = new Dictionary<JointChain, JointChain>(JointChain.Alike);
        JointChain Shared(JointChain chain) => chains.TryAdd(chain, chain) ? chain : chains[chain];
        var singles = (
            from one in groups
            from transition in one.SinglesCutAt(changes)
            let own = transition.Segment.Waves[..^1].Select(wave => Shared(NewChain(one.Members, wave.Time)))
            select (Group: one, Chained: new ChainedTransition([.. own], transition))
        ).ToArray();
        Singles = singles.Select(single => single.Chained);
        Merged =
        [
            .. singles.Select(single => single.Chained).Where(single => single.Chains.Length > 1),
            .. from single in singles
            where single.Chained.Chains.Length == 1
            group single by single.Chained.Chains[0] into same
            from transition in same.First().Group.Merge(same.Select(one => one.Chained.Transition))
            select new ChainedTransition([same.Key], transition),
        ];
    }

    /// <summary>One for each segment.</summary>
    public IEnumerable<ChainedTransition> Singles { get; }

    public ChainedTransition[] Merged { get; }
}
