using Heed.Data;
using Heed.Diagnostics;
using Heed.IO.Toml;

namespace Heed.IO.Studies;

/// <summary>
/// [data] missing = "drop": an agent, market, firm or occasion that lacks a covariate of a formula leaves every table, so that
/// the data are those of a study that never had it.
/// </summary>
/// <param name="root">The model file.</param>
/// <param name="tableOf">Gives the whole table of a key in [data], or null.</param>
internal sealed class IncompleteRecords(Section root, Func<string, Table?> tableOf)
{
    // In the order in which formulas look for a column.
    private static readonly Kind[] Kinds =
    [
        new("agent", ["agents"], ["agent", "peer"], " Those who had them as peers now have fewer, which can bias peer effects."),
        new("market", ["markets"], ["market", "neighbor"], " Their stores no longer count for their neighbours."),
        new("firm", ["firms"], ["firm"], " Their stores no longer count as rivals."),
        new("occasion", ["choices", "occasions"], ["occasion"], ""),
    ];

    // A column with one of these names is hidden by the model's own variable, so its gaps do not matter.
    private static readonly Dictionary<string, string[]> OwnVariables = new()
    {
        ["peers"] = ["alternative", "agent", "peers", "peer_share", "current", "latest"],
        ["selection"] = ["alternative", "agent", "own", "peer", "same", "current", "peer_share"],
        ["expansion"] = ["firm", "own", "rival", "own_near", "rival_near"],
        ["adoption"] = ["alternative", "peers", "peer_share"],
        ["menu"] = ["product", "menu_size"],
    };

    private List<Loss>? losses;

    public IEnumerable<Diagnostic> Notes => (losses ?? []).Select(loss => loss.Describe());

    /// <summary>The table without the rows that mention anything dropped.</summary>
    public Table Filter(Table table, string[] roles)
    {
        foreach (Loss loss in losses ??= FindLosses())
        {
            Column[] mentions =
            [
                .. loss.Kind.Roles.Intersect(roles).Select(role => Identifier(table, role, roles)).OfType<Column>(),
            ];
            int[] kept =
            [
                .. Enumerable
                    .Range(0, table.RowCount)
                    .Where(row => !mentions.Any(column => loss.Labels.Contains(column.Text(row)))),
            ];
            if (kept.Length == table.RowCount)
                continue;
            // The refits of a bootstrap read their candidates side by side.
            lock (loss.Rows)
                loss.Rows[table.Origin.Name!] = table.RowCount - kept.Length;
            table = table.Take(kept);
        }
        return table;
    }

    private static Column? Identifier(Table table, string role, string[] roles) =>
        role == "agent" && roles.Contains("id") ? table.Find("agent", "id") : table.Find(role);

    private List<Loss> FindLosses()
    {
        List<string> names = [.. CovariateNames()];
        var found = new List<Loss>();
        foreach (Kind kind in Kinds)
        {
            var loss = new Loss(kind);
            foreach (Table table in kind.Homes.Select(tableOf).OfType<Table>())
            {
                Column ids = kind.Noun == "agent" ? table.Require("agent", "id") : table.Require(kind.Noun);
                loss.Count(ids, [.. names.Select(table.Named).OfType<Column>()]);
                names.RemoveAll(name => table.Named(name) is not null);
            }
            if (loss.All.Count > 0 && loss.Labels.IsSupersetOf(loss.All))
                throw root.Child("data")
                    .Error(
                        "missing",
                        $"Every {kind.Noun} lacks a value of {loss.Covariates}.",
                        "Take the emptiest out of the formulas."
                    );
            if (loss.Labels.Count > 0)
                found.Add(loss);
        }
        return found;
    }

    private IEnumerable<string> CovariateNames() =>
        FormulaNames.In(root).Select(use => use.Name).Except(OwnVariables.GetValueOrDefault(root.Text("model")!, []));

    /// <summary>What can be dropped: the tables of its covariates, the columns that name it, and what follows.</summary>
    private sealed record Kind(string Noun, string[] Homes, string[] Roles, string Consequence);

    private sealed class Loss(Kind kind)
    {
        private readonly List<string> columns = [];
        private string? first;

        public Kind Kind => kind;

        public HashSet<string> All { get; } = [];

        public HashSet<string> Labels { get; } = [];

        /// <summary>The rows left out, by file.</summary>
        public OrderedDictionary<string, int> Rows { get; } = [];

        public string Covariates => Words.List(columns.Distinct().Select(Words.Quote), "or");

        public void Count(Column ids, Column[] covariates)
        {
            // The first table says what the study holds; a later one may list more.
            bool isFirst = All.Count == 0;
            for (int row = 0; row < ids.Length; row++)
            {
                string label = ids.Label(row);
                if (isFirst)
                    All.Add(label);
                foreach (Column covariate in covariates)
                {
                    if (!covariate.IsMissing(row) && !covariate.IsNonAnswer(row))
                        continue;
                    Labels.Add(label);
                    columns.Add(covariate.Name);
                    first ??= $"line {Words.Exact(ids.Origin.LineOf(row))} of {ids.Origin.Name}";
                }
            }
        }

        public Diagnostic Describe() =>
            Diagnostic.Warning(
                "incomplete_records_dropped",
                $"Left out {Words.Count(Labels.Count(All.Contains))} of {Words.Count(All.Count, kind.Noun)} "
                    + $"for a missing {Covariates}, the first on {first}: "
                    + $"{Words.List(Rows.Select(file => $"{Words.Count(file.Value, "row")} of {file.Key}"))}.{kind.Consequence}",
                ("dropped", Labels.Count(All.Contains)),
                ("total", All.Count)
            );
    }
}
