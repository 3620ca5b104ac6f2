using Heed.Data;
using Heed.Estimation;

namespace Heed.Revisions;

/// <summary>
/// How many more of an agent's peers are on one alternative than would be if they were drawn at random from their group at that
/// moment. A shock to a whole group leaves it at 0 on average, and her own choices have no part in it.
/// </summary>
internal sealed class ExcessExposure
{
    private readonly IRevisionSystem system;
    private readonly int[] groupOf;
    private readonly StepFunction[] isOn;
    private readonly StepFunction[]? isKnown;
    private readonly GroupShares[] groups;
    private readonly LinkSpells? spells;
    private readonly int[] views;

    public ExcessExposure(IRevisionSystem system, ChoiceRecord record, InfluenceGroups reference, int alternative, double start)
    {
        (this.system, groupOf, Timeline timeline) = (system, reference.OfAgent, system.Community.Timeline);
        spells = timeline.HasPlainPeers ? null : timeline.Spells;
        views = spells is null ? [] : [.. system.PeerVariables.Views.Select(view => spells.ViewOf(view.Channel, view.Layer))];
        StepFunction[] ForEachAgent() => Array.ConvertAll(groupOf, _ => new StepFunction(start));
        (isOn, isKnown) = (ForEachAgent(), record.Initial is null ? ForEachAgent() : null);
        groups = new GroupShares[reference.Count];
        for (int group = 0; group < groups.Length; group++)
            groups[group] = new GroupShares(start, groups.Length > 1);

        var shown = new int[groupOf.Length];
        Array.Fill(shown, ChoiceRecord.Nothing);
        foreach ((double time, int agent, int choice) in record.Shown)
        {
            int present = (choice >= 0 ? 1 : 0) - (shown[agent] >= 0 ? 1 : 0),
                on = (choice == alternative ? 1 : 0) - (shown[agent] == alternative ? 1 : 0);
            shown[agent] = choice;
            if (present == 0 && on == 0)
                continue;
            isOn[agent].Set(time, choice == alternative ? 1 : 0);
            isKnown?[agent].Set(time, choice >= 0 ? 1 : 0);
            groups[groupOf[agent]].Change(time, present, on);
        }
    }

    /// <summary>
    /// When what the agent herself shows next changes. A span that is read must not pass that, or a change of links.
    /// </summary>
    public double NextOwnChange(int agent, double time) => isOn[agent].NextAfter(time);

    /// <summary>
    /// Its integral over a span, or its value where that has no length. It is divided by the root of the peers' squared weights,
    /// so that agents with many peers and with few count alike.
    /// </summary>
    public double Read(int agent, double from, double to)
    {
        (double sum, double squares, double ofOwnGroup) = (0, 0, 0);
        void Add(int peer, double weight)
        {
            if (isKnown?[peer].Read(from, from) == 0)
                return;
            (sum, squares) = (sum + weight * isOn[peer].Read(from, to), squares + weight * weight);
            if (groupOf[peer] == groupOf[agent])
                ofOwnGroup += weight;
            else
                sum -= weight * groups[groupOf[peer]].OfAll!.Read(from, to);
        }

        foreach (int peer in spells is null ? system.Influence.PeersOf(agent) : [])
            Add(peer, 1);
        foreach (LinkSpell spell in spells is null ? [] : spells.Around(agent, from))
        {
            double weight = 0;
            foreach (int view in spell.HoldsAt(from) ? views : [])
                weight = Math.Max(weight, spells!.Weight(spell.Kind, view));
            if (weight > 0)
                Add(spell.Peer, weight);
        }

        if (squares == 0)
            return 0;
        GroupShares own = groups[groupOf[agent]];
        double others = own.PerOther.Read(from, to) - (isOn[agent].Read(to, to) == 0 ? 0 : own.OnePerOther.Read(from, to));
        double excess = (sum - ofOwnGroup * others) / Math.Sqrt(squares);

        // Where all others are her peers, only rounding is left.
        return Math.Abs(excess) > 1e-9 * (from == to ? 1 : to - from) ? excess : 0;
    }

    /// <summary>How many of a group are on the alternative: over all who are present, and over all of them but one.</summary>
    private sealed class GroupShares(double start, bool hasOutsiders)
    {
        private int present,
            on;

        public StepFunction? OfAll { get; } = hasOutsiders ? new(start) : null;

        public StepFunction PerOther { get; } = new(start);

        public StepFunction OnePerOther { get; } = new(start);

        public void Change(double time, int morePresent, int moreOn)
        {
            (present, on) = (present + morePresent, on + moreOn);
            OfAll?.Set(time, on / Math.Max(1.0, present));
            PerOther.Set(time, on / Math.Max(1.0, present - 1));
            OnePerOther.Set(time, 1 / Math.Max(1.0, present - 1));
        }
    }
}
