using Heed.Data;

namespace Heed.Identify;

/// <summary>What is established about one link.</summary>
/// <param name="Possible">The channels that agree with the evidence; identified if there is one.</param>
/// <param name="Basis">The last step that narrowed them.</param>
/// <param name="RestsOnSilence">Whether a test which found no difference helped to narrow them.</param>
internal sealed record LinkVerdict(Channels[] Possible, string Basis, bool RestsOnSilence);

/// <summary>
/// Propositions 3.2 and 3.3 of Kashaev, Lazzati and Xiao (2026), as elimination. All assignments of channels to an agent's peers
/// are listed, and those that contradict what is known, tested or assumed are struck out, the surest step first. A link is
/// identified when all that remain agree on it.
/// </summary>
internal sealed class ChannelSolver
{
    public const int MostPeers = 9;

    /// <summary>The basis of a link that rests on Assumption 4.</summary>
    public const string ExcludedPeer = "assumed excluded peer";

    private const Channels Attention = Channels.Attention,
        Preference = Channels.Preference,
        Both = Channels.Both;

    private readonly IdentifyOptions options;
    private readonly (string Basis, bool RestsOnSilence)[] reasons;
    private bool hasUsedSilence;
    private List<Channels[]> assignments =
    [
        [],
    ];

    public ChannelSolver(Channels[] known, IdentifyOptions options)
    {
        this.options = options;
        reasons = [.. known.Select(channel => (channel == Channels.None ? "" : "known", false))];
        foreach (Channels channel in known)
        {
            Channels[] kinds = channel == Channels.None ? [Attention, Preference, Both] : [channel];
            assignments = [.. from earlier in assignments from kind in kinds select (Channels[])[.. earlier, kind]];
        }
    }

    /// <summary>Whether a significant difference contradicted every remaining assignment.</summary>
    public bool HasConflict { get; private set; }

    /// <summary>Whether all her peers have both channels, although the user assumes otherwise.</summary>
    public bool BreaksExclusion { get; private set; }

    public LinkVerdict[] Solve(IReadOnlyList<ChannelEvidence> evidence, Func<ChannelEvidence, bool> isSignificant)
    {
        void Use(Clue clue, bool significant, string basis, Func<Channels[], int, bool> agrees)
        {
            ChannelEvidence[] items =
            [
                .. evidence
                    .Where(item => item.Clue == clue && isSignificant(item) == significant)
                    .OrderBy(item => item.Test.PValue),
            ];
            bool Agrees(Channels[] assignment, ChannelEvidence item) =>
                agrees([.. item.Peers.Select(peer => assignment[peer])], item.Test.Sign);

            // Tests that found nothing count all together or not at all: if they cannot all be right, they lack power.
            if (!significant)
                Keep(basis, isSilence: true, assignment => items.All(item => Agrees(assignment, item)));
            foreach (ChannelEvidence item in significant ? items : [])
                Keep(basis, isSilence: false, assignment => Agrees(assignment, item));
        }

        Use(Clue.MovesDefault, true, "moves the default", (peers, _) => peers[0] != Preference);
        Use(Clue.DependsOnRivals, true, "depends on rivals", (peers, _) => peers[0] != Attention);
        Use(Clue.Effect, true, "known signs", (peers, sign) => FitsSigns(peers[0], Channels.None, sign));
        Use(Clue.Differ, true, "unlike another peer", (peers, _) => peers[0] != peers[1]);
        Use(Clue.Differ, true, "known signs", (peers, sign) => peers[0] == peers[1] || FitsSigns(peers[0], peers[1], sign));
        Use(Clue.Interact, true, "interacts", (peers, _) => peers is not ([Attention, Preference] or [Preference, Attention]));
        Use(Clue.DifferenceInteracts, true, "constructed peer", (peers, _) => !(IsConstructed(peers) && peers[2] == Preference));
        Use(Clue.MovesDefault, false, "leaves the default", (peers, _) => peers[0] == Preference);
        Use(Clue.DependsOnRivals, false, "independent of rivals", (peers, _) => peers[0] == Attention);
        Use(Clue.Interact, false, "does not interact", (peers, _) => peers is not ([Attention, Both] or [Both, Attention]));
        Use(Clue.DifferenceInteracts, false, "constructed peer", (peers, _) => !(IsConstructed(peers) && peers[2] == Both));
        Use(Clue.Differ, false, "like another peer", (peers, _) => peers[0] == peers[1]);

        // An assumption that leaves no assignment has failed, which is no conflict in the data.
        if (options.Exclusion && assignments.Exists(HasOneChannelPeer))
            Keep(ExcludedPeer, isSilence: hasUsedSilence, HasOneChannelPeer);
        BreaksExclusion = options.Exclusion && !assignments.Exists(HasOneChannelPeer);
        return [.. reasons.Select((reason, peer) => new LinkVerdict(Possible(peer), reason.Basis, reason.RestsOnSilence))];
    }

    private static bool HasOneChannelPeer(Channels[] peers) => peers.Length == 0 || peers.Any(kind => kind != Both);

    // The difference between a two-channel and a preference-only peer acts as an attention-only one.
    private static bool IsConstructed(Channels[] peers) => peers is [Both, Preference, _] or [Preference, Both, _];

    /// <summary>Whether the known signs allow the effect of one kind of peer, less that of another, to have this sign.</summary>
    private bool FitsSigns(Channels added, Channels subtracted, int sign)
    {
        bool CanGive(Channels channel, EffectSign known)
        {
            int net = (added.HasFlag(channel) ? 1 : 0) - (subtracted.HasFlag(channel) ? 1 : 0);
            return net != 0 && (known == EffectSign.Unknown || net * (int)known == sign);
        }

        return CanGive(Attention, options.AttentionSign) || CanGive(Preference, options.PreferenceSign);
    }

    private void Keep(string basis, bool isSilence, Predicate<Channels[]> agrees)
    {
        List<Channels[]> left = assignments.FindAll(agrees);
        HasConflict |= left.Count == 0 && !isSilence;
        if (left.Count == 0 || left.Count == assignments.Count)
            return;
        int[] before = [.. reasons.Select((_, peer) => Possible(peer).Length)];
        (assignments, hasUsedSilence) = (left, hasUsedSilence || isSilence);
        foreach (int peer in Enumerable.Range(0, reasons.Length).Where(peer => Possible(peer).Length < before[peer]))
            reasons[peer] = (basis, isSilence || reasons[peer].RestsOnSilence);
    }

    private Channels[] Possible(int peer) => [.. assignments.Select(assignment => assignment[peer]).Distinct().Order()];
}
