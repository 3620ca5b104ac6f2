using Heed.Data;

namespace Heed.Adoption;

/// <summary>
/// Factorises the likelihood of mixed timing. A clock's life is cut wherever its rate is known to change. The parts that no
/// window of its owner or her peers overlaps are known; each of the others couples the adopters whose windows it overlaps.
/// </summary>
internal sealed class WindowFactorizer(RateEquation equation, Outcomes outcomes, Network followers, KnownFactor known)
{
    private readonly List<Part> parts = [];

    /// <summary>Adds the known parts to the known factor, and gives the blocks.</summary>
    public IEnumerable<Block> Run()
    {
        ILookup<int, int> adoptingPeers = outcomes
            .Adopters.SelectMany(adopter => followers.PeersOf(adopter).ToArray().Select(follower => (follower, adopter)))
            .ToLookup(link => link.follower, link => link.adopter);
        foreach (AdoptionClock clock in outcomes.AtRisk.SelectMany(equation.ClocksOf))
            AddLife(clock, [.. adoptingPeers[clock.Agent].Where(peer => outcomes.Option[peer] == clock.Option)]);
        var components = new Components(equation.Agents.Count);
        foreach (Part part in parts)
            Array.ForEach(part.Open, adopter => components.Join(adopter, part.Open[0]));
        int[][] groups = components.Groups();
        int[] membership = Components.Membership(groups);
        return parts.GroupBy(part => membership[part.Open[0]]).Select(coupled => ToBlock(groups[coupled.Key], [.. coupled]));
    }

    private void AddLife(AdoptionClock clock, int[] peers)
    {
        (int owner, double end) = (clock.Agent, outcomes.Time[clock.Agent]);
        int[] undated = [.. peers.Append(owner).Where(outcomes.IsInWindow).OrderBy(adopter => outcomes.Earliest[adopter])];
        int[] OpenIn(TimeRange range) =>
            Array.FindAll(
                undated,
                adopter =>
                    outcomes.RangeOf(adopter).Overlaps(range)
                    && (adopter == owner || equation.Peers.Sways(clock with { At = range.From }, adopter))
            );
        double[] steps = [.. peers.Except(undated).Select(peer => outcomes.Time[peer]).Distinct().Order()];
        foreach ((double from, double to) in equation.Stretches(owner, 0, Math.Min(end, outcomes.Horizon)))
        {
            double[] cuts = [from, .. steps.Where(step => step > from && step < to), to];
            foreach (TimeRange steady in cuts.Zip(cuts.Skip(1), (first, last) => new TimeRange(first, last)))
                AddSteady(clock, steady, OpenIn(steady));
        }
        if (outcomes.Option[owner] != clock.Option || outcomes.IsInWindow(owner))
            return;

        // A known time that is tied with hers has not come yet, but a window that closes then is over.
        AdoptionClock ringing = clock with { At = end };
        double[] before = equation.TallyBy(ringing, outcomes, Math.BitDecrement(end));
        foreach (int peer in undated.Where(peer => outcomes.Time[peer] == end))
            equation.Peers.Count(ringing, before, peer);
        if (OpenIn(outcomes.RangeOf(owner)) is [_, ..] open)
            parts.Add(new Part(ringing, before, outcomes.RangeOf(owner), open));
        else
            known.Add(ringing, before, rings: true, exposure: 0);
    }

    /// <summary>Splits a range without a known change into runs of overlapping windows, and the gaps between them.</summary>
    private void AddSteady(AdoptionClock clock, TimeRange steady, int[] open)
    {
        double reached = steady.From;
        void Advance(double to, int[] overlapping)
        {
            if (to <= reached)
                return;
            AdoptionClock now = clock with { At = reached };
            double[] tally = equation.TallyBy(now, outcomes, reached);
            if (overlapping.Length == 0)
                known.Add(now, tally, rings: false, exposure: to - reached);
            else
                parts.Add(new Part(now, tally, new TimeRange(reached, to), overlapping));
            reached = to;
        }
        for (int first = 0, next; first < open.Length; first = next)
        {
            double closes = outcomes.Time[open[first]];
            for (next = first + 1; next < open.Length && outcomes.Earliest[open[next]] < closes; next++)
                closes = Math.Max(closes, outcomes.Time[open[next]]);
            Advance(outcomes.Earliest[open[first]], []);
            Advance(Math.Min(closes, steady.To), open[first..next]);
        }
        Advance(steady.To, []);
    }

    private Block ToBlock(int[] adopters, Part[] coupled)
    {
        AffectedClock Affected(Part part)
        {
            int owner = part.Clock.Agent,
                own = part.Open.Contains(owner) ? Array.BinarySearch(adopters, owner) : -1;
            int[] sources = [.. part.Open.Except([owner]).Select(source => Array.BinarySearch(adopters, source)).Order()];
            bool rings = part.Range.Length == 0 || own >= 0 && outcomes.Option[owner] == part.Clock.Option;
            return new AffectedClock(part.Clock, part.Before, sources, own, rings);
        }
        var windows = new BlockWindows(
            Array.ConvertAll(adopters, outcomes.RangeOf),
            Array.ConvertAll(coupled, part => part.Range)
        );
        return new Block(
            windows.Cuts[^1],
            [new Tier(windows.Cuts[^1], adopters, Array.ConvertAll(coupled, Affected))],
            [],
            windows
        );
    }

    /// <summary>A range of a clock's life, with its tally as the range begins and those whose windows overlap it.</summary>
    private sealed record Part(AdoptionClock Clock, double[] Before, TimeRange Range, int[] Open);
}
