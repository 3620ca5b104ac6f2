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
    public bool PeopleAreIndependent => Outcomes.Timing == AdoptionTiming.Exact || !Equation.HasPeerEffects;

    /// <summary>
    /// Whether all that the data hold is one count: that of the adopters among like people who all know each other.
    /// </summary>
    public bool IsOneCount
    {
        get
        {
            int[] people = Outcomes.AtRisk;
            if (Outcomes.Timing != AdoptionTiming.Unknown || !Equation.HasPeerEffects || Equation.Options.Count > 1)
                return false;
            if (people.Length == 0 || people.Any(agent => Equation.Network.Degree(agent) < Equation.Agents.Count - 1))
                return false;
            var rows = new RateRows(Equation);
            bool Like(int row, int other) =>
                rows.ValuesOf(row).SequenceEqual(rows.ValuesOf(other))
                && rows.ColumnsOf(row).SequenceEqual(rows.ColumnsOf(other));
            int RowOf(int agent)
            {
                var tally = new double[Equation.TallyLength];
                Equation.CountPeer(tally, agent);
                return rows.Add(new AdoptionClock(agent, 0), tally);
            }
            int first = RowOf(people[0]);
            return people.All(agent => Like(RowOf(agent), first));
        }
    }

    /// <summary>The clusters of a column, or with none the independent units; those with nobody at risk are left out.</summary>
    public int[][] Units(string? cluster) =>
        [
            .. (cluster is null && !PeopleAreIndependent ? components : Equation.Agents.Clusters(cluster)).Where(unit =>
                !Array.TrueForAll(unit, Outcomes.HadAdopted)
            ),
        ];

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
        foreach (AdoptionClock clock in Outcomes.AtRisk.SelectMany(Equation.ClocksOf))
        {
            bool Moves(int peer) => Outcomes.Option[peer] == clock.Option && time[peer] > 0 && time[peer] <= time[clock.Agent];
            int[] movers = [.. Equation.Network.PeersOf(clock.Agent).ToArray().Where(Moves).OrderBy(peer => time[peer])];
            double[] tally = Equation.InitialTally(clock, Outcomes);
            for (int step = 0; step <= movers.Length; step++)
            {
                if (step > 0)
                    Equation.CountPeer(tally, movers[step - 1]);
                Equation.Fill(clock, tally, columns, values);
                moments.Add(columns, values, 1.0 / (movers.Length + 1) / Outcomes.AtRisk.Length / Equation.Options.Count);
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
                : groups;
        }

        // Comparing ranks within components only is valid however they were given; across them, only if they share one scale.
        double[] firsts =
        [
            .. components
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
            return components;
        if (Outcomes.Timing == AdoptionTiming.Order && firsts.Length > 1 && firsts[0] == firsts[1])
            warnings.Add(AdoptionWarnings.SharedFirstRank());
        return
        [
            [.. Enumerable.Range(0, Equation.Agents.Count)],
        ];
    }
}
