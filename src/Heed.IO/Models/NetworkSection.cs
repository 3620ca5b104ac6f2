using Heed.Data;
using Heed.Estimation;
using Heed.IO.Toml;
using Heed.Search;

namespace Heed.IO.Studies;

/// <summary>The keys of [network], for models whose links join agents.</summary>
internal sealed class NetworkSection
{
    private readonly bool searches;
    private readonly Lazy<Table?> candidates;
    private readonly Lazy<Table?> known;
    private readonly NetworkSearch settings;

    public NetworkSection(ModelFile file)
    {
        Section network = file.Root.Child("network");
        bool setsSearch = network.Entries.Any(entry =>
            entry.Key is "candidates" or "known" or "max_degree" or "symmetric" or "penalty"
            || entry.Key is "procedure" or "test_draws" or "sweeps"
        );
        searches = network.Flag("search") ?? (setsSearch ? throw network.Missing("search", "true") : false);
        (candidates, known) = (file.Table(network, "candidates"), file.Table(network, "known"));
        settings = new NetworkSearch
        {
            MaxDegree = network.Whole("max_degree"),
            Symmetric = network.Flag("symmetric") ?? file.Root.Child("data").Flag("undirected") ?? false,
            Penalty = network.Number("penalty"),
            Sweeps = network.Whole("sweeps"),
            Procedure = ProcedureIn(network),
            TestDraws = network.Whole("test_draws") ?? NoNetworkTest.DefaultDraws,
        };
    }

    public static SearchProcedure ProcedureIn(Section network) =>
        network.Choice("procedure", ("tested", SearchProcedure.Tested), ("paper", SearchProcedure.Paper))
        ?? SearchProcedure.Tested;

    /// <summary>The search to make; null where none is asked for, or an earlier fit has made it.</summary>
    public NetworkSearch? Search(FitResult? earlier) =>
        searches && earlier?.Tables.ContainsKey("links") != true
            ? settings with
            {
                Candidates = candidates.Value,
                Known = known.Value,
            }
            : null;
}
