using Heed.Data;
using Heed.Identify;
using Heed.IO.Studies;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;

namespace Heed.Replication;

/// <summary>Tables 1 to 6 of Kashaev, Lazzati and Xiao (2026). They are all about agent 1, whose peers are 2 and 3.</summary>
internal static class RunningExample
{
    private static readonly PeersModel Model = new(["0", "1", "2"]) { ClockRate = 1 };
    private static readonly double AloneWithDefault = 1 / (1 + Math.Exp(-3));

    private static readonly (string Name, double Truth)[] Quantities =
    [
        ("Q(1∣1)", 0.75),
        ("Q(1∣0)", 0.25),
        ("P*(1∣00, {0,1})", 0.25 * AloneWithDefault),
        ("R(1∣0, {0,1})", AloneWithDefault),
    ];

    private static readonly string[] Tests =
    [
        "Table 2: 2 is a peer",
        "Table 2: 3 is a peer",
        "Table 2: 4 is not",
        "Table 3: 2 is attention-only",
        "Table 3: 3 is not",
        "Table 4: 3 is not preference-only",
        "all her links and channels, threshold",
        "all her links and channels, pooled",
        "nothing false but what is tentative, threshold",
        "nothing false but what is tentative, pooled",
    ];

    public static void Run(Runner runner, int[] lengths)
    {
        Reading[][] readings = [.. lengths.Select(length => Repeat(runner, length))];
        string MeanFrequency(int choice, params int[] others) =>
            $"{new Estimates(readings[0].Select(one => Frequency(one.Cells, choice, others)), 0).Mean:F3}";
        runner.Print(
            $"Table 1: mean frequencies at T = {lengths[0]}",
            ["probability", "all", "y4 = 0", "y4 = 1", "y4 = 2"],
            from choice in (int[])[1, 2]
            from second in Enumerable.Range(0, 3)
            from third in Enumerable.Range(0, 3)
            select (string[])
                [
                    $"P({choice}∣{second}{third})",
                    MeanFrequency(choice, second, third),
                    .. Enumerable.Range(0, 3).Select(fourth => MeanFrequency(choice, second, third, fourth)),
                ]
        );
        runner.Print(
            "Tables 2 to 4: percent right",
            lengths.Select(length => $"T = {length}").Prepend("finding"),
            Tests.Select((test, k) => readings.Select(all => Estimates.Share(all.Select(one => one.Right[k]))).Prepend(test))
        );
        runner.Print(
            "Tables 5 and 6, with the true links",
            ["quantity", "T", "bias", "RMSE", "missing"],
            from entry in Quantities.Index()
            from run in lengths.Zip(readings)
            let found = new Estimates(run.Second.Select(one => Mechanism(one.Cells)[entry.Index]), entry.Item.Truth)
            select (string[])
                [entry.Item.Name, $"{run.First}", $"{found.Bias:F4}", $"{found.RootMeanSquare:F4}", $"{found.Missing}"]
        );
    }

    private static Reading[] Repeat(Runner runner, int length)
    {
        ModelStudy study = Runner.Open("kashaev-lazzati-xiao-2026/model.toml", ("simulate", "duration", (double)length));
        return runner.Repeat(options =>
        {
            var tables = study.Simulate(study.FitOptions.Start, options, null).Tables;
            var data = new RevisionData
            {
                Agents = tables["agents"],
                Events = tables["events"],
                Start = 0,
                End = length,
            };
            return Read(data, options.Onto(new IdentifyOptions()));
        });
    }

    // The paper judges each test of a channel alone, on the true peers. An empty cell makes a test find nothing.
    private static Reading Read(RevisionData data, IdentifyOptions options)
    {
        IFrequencies log = FrequencySource.FromData(Model.Rules, Model.ClockRate, data, options).Frequencies;
        Cell[] cells = log.Table(0, [1, 2, 3], byOwn: false);
        double level = PaperDifferences.Level(cells.Sum(cell => cell.Count.Sum()));
        var differences = new PaperDifferences(log.Table(0, [1, 2], byOwn: false), 2, log.Noise);
        bool Finds(TestResult? test) => test?.PValue <= level;

        Link[] threshold = LinksOfFirst(Nonparametric.Identify(Model, data, options with { Test = DifferenceTest.Threshold }));
        Link[] pooled = LinksOfFirst(Nonparametric.Identify(Model, data, options));
        return new Reading(
            cells,
            [
                threshold.Any(link => link.Peer == "2"),
                threshold.Any(link => link.Peer == "3"),
                threshold.All(link => link.Peer != "4"),
                !Finds(differences.DependsOnRivals(0)),
                Finds(differences.DependsOnRivals(1)),
                Finds(differences.Interact(1, 0)),
                AreRight(threshold),
                AreRight(pooled),
                AreNotWrong(threshold),
                AreNotWrong(pooled),
            ]
        );
    }

    private static Link[] LinksOfFirst(Analysis analysis)
    {
        Table links = analysis.Tables["links"];
        return
        [
            .. from row in Enumerable.Range(0, links.RowCount)
            where links.Text("agent")[row] == "1"
            select new Link(links.Text("peer")[row], links.Text("channel")[row], links.Text("tentative")[row] == "yes"),
        ];
    }

    private static bool AreRight(Link[] links) => links.Length == 2 && links.All(link => link.Channel == link.Truth);

    // A channel that is left open, as in "attention or both", is not false if it lists the true one.
    private static bool AreNotWrong(Link[] links) =>
        links.All(link =>
            link.Truth is not null
            && (link.IsTentative || link.Channel == "unknown" || link.Channel.Contains(link.Truth, StringComparison.Ordinal))
        );

    /// <summary>The frequency of a choice, given those of agents 2, 3 and perhaps 4.</summary>
    private static double Frequency(Cell[] cells, int choice, params int[] others)
    {
        Cell[] matching = Array.FindAll(cells, cell => cell.Others.AsSpan().StartsWith(others));
        return matching.Sum(cell => cell.Count[choice]) / matching.Sum(cell => cell.Chances[choice]);
    }

    /// <summary>The quantities by the paper's own formulas, with R's corrected. <c>heed identify</c> pools more cells.</summary>
    private static double[] Mechanism(Cell[] cells)
    {
        double P(int choice, int second, int third) => Frequency(cells, choice, second, third);
        double withOne = P(1, 0, 1) / P(1, 1, 1);
        double withNone = withOne * P(1, 0, 0) / P(1, 1, 0);
        double ratio = P(2, 2, 0) / P(2, 0, 0);
        double reduced = (P(1, 2, 0) - ratio * P(1, 0, 0)) / (1 - ratio);
        return [withOne, withNone, reduced, reduced / withNone];
    }

    private sealed record Link(string Peer, string Channel, bool IsTentative)
    {
        public string? Truth =>
            Peer switch
            {
                "2" => "attention",
                "3" => "both",
                _ => null,
            };
    }

    private sealed record Reading(Cell[] Cells, bool[] Right);
}
