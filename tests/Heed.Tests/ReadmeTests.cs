using Heed.Estimation;
using Heed.IO;
using Heed.Peers;
using Heed.Reporting;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.Tests;

public class ReadmeTests
{
    [Fact]
    public void The_library_example_recovers_its_parameters()
    {
        // Example begins
        var model = new PeersModel(["none", "a", "b"])
        {
            Attention = "1 + peers",
            Utility = "0 + peer_share",
            ClockRate = 1,
        };
        var truth = new Dictionary<string, double>
        {
            ["attention.Intercept"] = -1,
            ["attention.peers"] = 0.8,
            ["utility.peer_share"] = 1,
        };
        var design = new SimulationOptions
        {
            Agents = 200,
            Duration = 100,
            Network = new NetworkDesign { Peers = 4, AttentionOnly = 0.5 },
        };
        RevisionData data = model.Simulate(truth, design); // or: new RevisionData { Events = events, Edges = edges }

        Problem problem = model.Bind(data);
        FitResult fit = problem.Fit(new FitOptions { Cluster = "agent" });
        Console.WriteLine(FitReport.ToText(fit));
        double? error = fit["attention.peers"].StdError;
        double[] probabilities = problem.Predict(fit.Values).Numbers("probability");
        // Example ends

        Expect.Recovers(fit, truth, largestError: 0.1);
        Assert.NotNull(error);
        Expect.Close(fit.Observations, probabilities.Sum(), 1e-9);
    }

    [Fact]
    public void The_manual_shows_that_very_code()
    {
        IEnumerable<string> code = File.ReadLines(Repository.PathOf("tests/Heed.Tests/ReadmeTests.cs"))
            .Select(line => line.Trim())
            .SkipWhile(line => line != "// Example begins")
            .Skip(1)
            .TakeWhile(line => line != "// Example ends");
        IEnumerable<string> readme = File.ReadLines(Repository.PathOf("docs/csharp.md")).Select(line => line.Trim());
        Assert.Contains($"```csharp\n{string.Join('\n', code)}\n```", string.Join('\n', readme));
    }

    [Fact]
    public void The_README_s_study_runs()
    {
        Study study = Study.Open(Repository.PathOf("examples/expansion/model.toml"));
        var fit = study.Fit();
        double? error = fit["attention.own_near"].StdError;
        string text = Report.Of(study.At(fit).WhatIf()).ToText();

        Assert.True(error > 0);
        Assert.Contains("With 'full attention'", text);
        string readme = File.ReadAllText(Repository.PathOf("README.md"));
        string[] calls =
        [
            "Study.Open(\"examples/expansion/model.toml\")",
            "fit[\"attention.own_near\"]",
            "Report.Of(study.At(fit).WhatIf()).ToText()",
        ];
        Assert.All(calls, call => Assert.Contains(call, readme));
    }
}
