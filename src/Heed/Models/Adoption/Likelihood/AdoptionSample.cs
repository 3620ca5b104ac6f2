using Heed.Data;
using Heed.Diagnostics;
using Heed.Numerics;

namespace Heed.Adoption;

/// <summary>The observed adoptions on their network: what all the likelihoods of one problem share.</summary>
internal sealed class AdoptionSample
{
    // So many unconnected groups that all begin with one rank were ranked one by one.
    private const int SureRestarts = 5;

    private readonly int[][] components;

    public AdoptionSample(RateEquation equation, Outcomes outcomes, string? ranksWithin, ICollection<Diagnostic> warnings)
    {
        (Equation, Outcomes) = (equation, outcomes);
        components = Components.Of(equation.Network);
        RankGroups = FindRankGroups(ranksWithin, warnings);
        Network coupling = equation.HasPeerEffects ? equation.Followers : new Network(equation.Agents.Count, []);
        Builder = new FactorBuilder(new Factorization(equation, outcomes, coupling, RankGroups));
    }

    public RateEquation Equation { get; }

    public Outcomes Outcomes { get; }

    /// <summary>The groups within which ranks are compared.</summary>
    public int[][] RankGroups { get; }

    public FactorBuilder Builder { get; }

    /// <summary>Whether people's scores are uncorrelated. Otherwise only those of unconnected groups are.</summary>
    public bool PeopleAreIndependent => Outcomes.AreExact || !Equation.HasPeerEffects;

    /// <summary>
    /// Whether all that the data hold is one count: that of the adopters among like people who all know each other.
    /// </summary>
    public bool IsOneCount
    {
        get
        {
            int[] people = Outcomes.AtRisk;
            if (!Outcomes.AreUndated || !Equation.Changes.AreNone || !Equation.HasPeerEffects || Equation.Options.Count > 1)
                return false;
            if (people.Length == 0 || people.Any(agent => Equation.Network.Degree(agent) < Equation.Agents.Count - 1))
                return false;
            IEnumerable<int> KindsOf(int agent) => Equation.Timeline.Spells.Of(agent).ToArray().Select(spell => spell.Kind);
            if (!Equation.Peers.IsPlain && people.SelectMany(KindsOf).Distinct().Skip(1).Any())
                return false;
            var rows = new RateRows(Equation);
            bool Like(int row, int other) =>
                rows.ValuesOf(row).SequenceEqual(rows.ValuesOf(other))
                && rows.ColumnsOf(row).SequenceEqual(rows.ColumnsOf(other));
            int RowOf(int position)
            {
                var clock = new AdoptionClock(people[position], 0);
                double[] tally = Equation.Peers.Empty(clock);
                Equation.Peers.Count(clock, tally, people[(position + 1) % people.Length]);
                return rows.Add(clock, tally);
            }
            int first = RowOf(0);
            return Enumerable.Range(0, people.Length).All(position => Like(RowOf(position), first));
        }
    }

    /// <summary>The clusters of a column, or with none the independent units; those with nobody at risk are left out.</summary>
    public int[][] Units(string? cluster) =>
        Array.FindAll(
            cluster is null && !PeopleAreIndependent ? components : Equation.Roster.Clusters(cluster),
            unit => Array.Exists(unit, agent => Array.BinarySearch(Outcomes.Exposed, agent) >= 0)
        );

    /// <summary>The number of each person's entry in <see cref="Units"/>, or -1.</summary>
    public int[] ClusterOfPerson(string? cluster)
    {
        int[] numbers = [.. Enumerable.Repeat(-1, Equation.Agents.Count)];
        foreach ((int number, int[] members) in Units(cluster).Index())
            Array.ForEach(members, person => numbers[person] = number);
        return numbers;
    }

    /// <summary>The design's moments along one history that agrees with the data, each person weighing the same.</summary>
    public CrossProducts DesignMoments()
    {
        var moments = new CrossProducts(Equation.Design.Columns.Count);
        var columns = new int[Equation.Design.Width];
        var values = new double[columns.Length];
        double[] time = Outcomes.Time;
        foreach (AdoptionClock own in Outcomes.Exposed.SelectMany(Equation.ClocksOf))
        {
            (double From, double To)[] stretches = StretchesOfWait(own.Agent);
            foreach ((double from, double to) in stretches)
            {
                AdoptionClock clock = own with { At = from };
                bool Moves(int peer) => Outcomes.Option[peer] == clock.Option && time[peer] > from && time[peer] <= to;
                int[] movers = [.. Equation.Peers.PeersAt(clock).Where(Moves).OrderBy(peer => time[peer])];
                double[] tally = Equation.TallyBy(clock, Outcomes, from);
                double weight = 1.0 / (movers.Length + 1) / Outcomes.Exposed.Length / Equation.Options.Count / stretches.Length;
                for (int step = 0; step <= movers.Length; step++)
                {
                    if (step > 0)
                        Equation.Peers.Count(clock, tally, movers[step - 1]);
                    Equation.Fill(clock, tally, columns, values);
                    moments.Add(columns, values, weight);
                }
            }
        }
        return moments;
    }

    /// <summary>The names of two linked people in different groups of a partition; null if there are none.</summary>
    public string[]? LinkAcross(int[][] groups)
    {
        int[] membership = Components.Membership(groups);
        Labels names = Equation.Agents.Labels;
        return Equation
            .Network.Edges.Where(edge => membership[edge.Agent] != membership[edge.Peer])
            .Select(edge => new[] { names[edge.Agent], names[edge.Peer] })
            .FirstOrDefault();
    }

    private (double From, double To)[] StretchesOfWait(int agent)
    {
        double time = Outcomes.Time[agent];
        if (Equation.Changes.AreNone)
            return [(0, time)];
        (double From, double To)[] waited = [.. Equation.Stretches(agent, 0, Math.Min(time, Outcomes.Horizon))];

        // An adoption on the very date of a change sees a world in which she has not waited.
        bool isOnChange =
            Outcomes.Timing is AdoptionTiming.Exact or AdoptionTiming.Mixed
            && !Outcomes.IsInWindow(agent)
            && double.IsFinite(time)
            && Equation.Changes.NextAfter(agent, Math.BitDecrement(time)) == time;
        return isOnChange ? [.. waited, (time, time)] : waited;
    }

    /// <summary>Ranks are never compared across diffusions.</summary>
    private int[][] FindRankGroups(string? column, ICollection<Diagnostic> warnings)
    {
        const string Key = "data.ranks_within";
        if (column is not null)
        {
            Table table = Equation.Agents.Table!;
            if (Outcomes.Timing != AdoptionTiming.Order)
                throw InputException.AtKey(Key, "Only timing = \"order\" has ranks.", "Remove this key.");
            if (table.Find(column) is null)
                throw InputException.AtKey(
                    Key,
                    $"The agents have no column {Words.Quote(column)}.",
                    Words.Choose(column, table.ColumnNames)
                );
            int[][] groups = Equation.Agents.Clusters(column);
            return LinkAcross(groups) is { } pair
                ? throw InputException.AtKey(
                    Key,
                    $"{Words.List(pair.Select(Words.Quote))} are linked, but differ in {Words.Quote(column)}.",
                    "Rank linked people together."
                )
                : [.. groups.SelectMany(ByDiffusion)];
        }
        return
        [
            .. components
                .GroupBy(group => Equation.Roster.DiffusionOf(group[0]))
                .SelectMany(ofDiffusion => GuessRankGroups([.. ofDiffusion], warnings)),
        ];
    }

    private IEnumerable<int[]> ByDiffusion(int[] agents) =>
        agents.GroupBy(Equation.Roster.DiffusionOf).Select(part => part.ToArray());

    private int[][] GuessRankGroups(int[][] unconnected, ICollection<Diagnostic> warnings)
    {
        // Comparing ranks within components only is valid however they were given; across them, only if they share one scale.
        double[] firsts =
        [
            .. unconnected
                .Select(group =>
                    group
                        .Where(agent => !Outcomes.HadAdopted(agent))
                        .Select(agent => Outcomes.Time[agent])
                        .DefaultIfEmpty(double.PositiveInfinity)
                        .Min()
                )
                .Where(double.IsFinite)
                .Order(),
        ];
        if (Outcomes.Timing == AdoptionTiming.Order && firsts.Length >= SureRestarts && firsts[0] == firsts[^1])
            return unconnected;
        Diagnostic doubt = AdoptionWarnings.SharedFirstRank();
        if (Outcomes.Timing == AdoptionTiming.Order && firsts.Length > 1 && firsts[0] == firsts[1] && !warnings.Contains(doubt))
            warnings.Add(doubt);
        return
        [
            [.. unconnected.SelectMany(group => group).Order()],
        ];
    }
}
