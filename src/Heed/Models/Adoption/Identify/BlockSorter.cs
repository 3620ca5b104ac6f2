using Heed.Data;

namespace Heed.Adoption;

/// <summary>Sorts the connected groups of a network into like blocks, and those that cannot be used.</summary>
internal sealed class BlockSorter
{
    public const int MostPeople = 12;
    public const int MostInComplete = 64;

    private const string Key = "identify.by";

    private readonly RateEquation equation;

    /// <summary>The model is null where the data's adoptions are to be read.</summary>
    public BlockSorter(AdoptionProblem problem, AdoptionIdentifyOptions options, ModelCounts? model)
    {
        equation = problem.Equation;
        Column[] columns = TypeColumns(problem, options.By);
        Columns = [.. columns.Select(column => column.Name)];
        string TypeOf(int agent) =>
            string.Join(", ", columns.Select(column => $"{column.Name} = {column.Group(equation.Agents.Rows[agent])}"));
        bool IsSmall(int[] group) =>
            group.Length <= MostPeople
            || group.Length <= MostInComplete
                && Array.TrueForAll(group, agent => equation.Network.Degree(agent) == group.Length - 1)
                && model?.AreExchangeable(group) != false;
        BlockFault? FaultOf(int[] group) =>
            !IsSmall(group) ? BlockFault.TooLarge
            : Array.Exists(group, problem.Outcomes.HadAdopted) ? BlockFault.AdoptersAtStart
            : group.DistinctBy(TypeOf).Skip(1).Any() ? BlockFault.MixedTypes
            : !options.PoolDegrees && group.DistinctBy(equation.Network.Degree).Skip(1).Any() ? BlockFault.MixedDegrees
            : null;
        (string Type, int? Degree) KindOf(int[] group) =>
            (TypeOf(group[0]), options.PoolDegrees ? null : equation.Network.Degree(group[0]));
        ILookup<BlockFault?, int[]> groups = Components.Of(equation.Network).ToLookup(FaultOf);
        var kinds = groups[null]
            .GroupBy(KindOf)
            .ToLookup(like => model is not null || like.Count() >= RateRecursion.FewestBlocks);
        LeftOut =
        [
            .. Enum.GetValues<BlockFault>()
                .Select(fault =>
                    (
                        fault,
                        Groups: fault == BlockFault.Rare ? [.. kinds[false].SelectMany(like => like)] : groups[fault].ToArray()
                    )
                )
                .Where(some => some.Groups.Length > 0),
        ];
        Classes =
        [
            .. kinds[true]
                .Select(like => new LikeBlocks(like.Key.Type, like.Key.Degree, [.. like.Select(ToBlock)]))
                .OrderBy(like => like.Type, StringComparer.Ordinal)
                .ThenBy(like => like.Degree),
        ];
    }

    /// <summary>The columns that make a type.</summary>
    public string[] Columns { get; }

    public LikeBlocks[] Classes { get; }

    public (BlockFault Fault, int[][] Groups)[] LeftOut { get; }

    private Column[] TypeColumns(AdoptionProblem problem, IReadOnlyList<string>? by)
    {
        Table table = equation.Agents.Table!;
        if (by is null && equation.Time.Tables.Any())
            throw InputException.AtKey(
                Key,
                "Types are made of the agents' own columns, but the formula reads a table of covariates.",
                "Move those columns to the agents, or name the columns that make a type in [identify] by."
            );
        Column[] covariates =
        [
            .. table
                .Columns.Except(TimeColumns.OutcomeRoles(problem.Outcomes.Timing).Select(role => table.Find(role)))
                .OfType<Column>(),
        ];
        Column Named(string name) =>
            table.Named(name) is { } column && covariates.Contains(column)
                ? column
                : throw InputException.AtKey(
                    Key,
                    $"The agents have no covariate {Words.Quote(name)}.",
                    Words.Choose(name, covariates.Select(one => one.Name))
                );
        IEnumerable<Column> chosen = by?.Select(Named) ?? covariates.Where(column => problem.Description.Reads(column.Name));
        return
        [
            .. (equation.Roster.Diffusions is null ? chosen : chosen.Prepend(table.Require(Roster.Role))).DistinctBy(column =>
                column.Name
            ),
        ];
    }

    private SmallBlock ToBlock(int[] group) =>
        new(
            group,
            Array.ConvertAll(
                group,
                agent =>
                    equation
                        .Network.PeersOf(agent)
                        .ToArray()
                        .Aggregate(0UL, (bits, peer) => bits | 1UL << Array.BinarySearch(group, peer))
            )
        );
}
