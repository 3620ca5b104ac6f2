using System.Text.Json.Nodes;
using Heed.Data;
using Heed.Estimation;
using Heed.IO;
using Heed.Reporting;
using Heed.Results;

namespace Heed.Tests.Studies;

/// <summary>What <see cref="VisitModel"/> gets from the library. Nothing here is internal.</summary>
public sealed class CustomModelTests : IDisposable
{
    private const int People = 600;
    private const int TownSize = 10;

    private const string Design = """
        model = "visits"
        data = { observations = "months.csv", agents = "people.csv", edges = "friends.csv" }
        attention = { formula = "peer_mean(member)" }
        rate = { formula = "price" }

        [[scenario]]
        name = "cheaper"
        set = { price = "price - 1" }

        [[scenario]]
        name = "all members"
        set = { member = 1 }

        [parameters]
        "attention.Intercept" = -0.5
        "attention.peer_mean(member)" = 2
        "rate.Intercept" = 1
        "rate.price" = -0.5
        """;

    private readonly Sandbox box = new();
    private readonly SimulatedStudy simulated;

    public CustomModelTests()
    {
        int[] people = [.. Enumerable.Range(0, People)];
        box.WriteRows("people.csv", "agent,town,member", people.Select(a => $"p{a},t{a / TownSize},{Member(a)}"));
        box.WriteRows("friends.csv", "agent,peer", people.SelectMany(a => Friends(a).Select(b => $"p{a},p{b}")));
        box.WriteRows("months.csv", "agent,price", people.SelectMany(a => Prices(a).Select(price => $"p{a},{price}")));
        simulated = Open("design.toml", Design).Simulate();
        new OutputFolder(box["sim"]).Write(Report.Of(simulated));
    }

    [Fact]
    public void The_fit_recovers_the_truth_with_the_likelihood_of_the_definition()
    {
        FitResult fit = Simulated("").Fit();
        Expect.Recovers(fit, simulated.Truth, largestError: 0.5);
        double Poisson(double visits, double mean) => MathNet.Numerics.Distributions.Poisson.PMF(mean, (int)visits);
        Table months = simulated.Tables["observations"];
        ILookup<string, double> visitsOf = months
            .Text("agent")
            .Zip(months.Numbers("visits"))
            .ToLookup(row => row.First, row => row.Second);
        double literal = Enumerable
            .Range(0, People)
            .Sum(a =>
            {
                double aware = Aware(fit.Values, Friends(a).Average(Member)),
                    ifAware = visitsOf[$"p{a}"]
                        .Zip(Prices(a), (visits, price) => Poisson(visits, Rate(fit.Values, price)))
                        .Aggregate((x, y) => x * y);
                return Math.Log(aware * ifAware + (visitsOf[$"p{a}"].Sum() == 0 ? 1 - aware : 0));
            });
        Expect.Close(literal, fit.LogLikelihood, 1e-12);
        Assert.Equal(fit.LogLikelihood, simulated.ToStudy().Fit().LogLikelihood, 1e-7);
    }

    // The model is right, so every kind of error estimates the same spread. 200 refits measure it to about 5%.
    [Theory]
    [InlineData("cluster = \"town\"", StandardErrors.Cluster)]
    [InlineData("errors = \"bootstrap\"\ncluster = \"town\"", StandardErrors.Bootstrap)]
    [InlineData("errors = \"bootstrap\"", StandardErrors.Bootstrap)]
    public void Clusters_and_both_bootstraps_agree_with_the_Hessian(string keys, StandardErrors kind)
    {
        (FitResult plain, FitResult fit) = (Simulated("").Fit(), Simulated($"starts = 1\n{keys}").Fit());
        Assert.Equal(kind, fit.Errors);
        Assert.All(plain.Parameters, row => Assert.InRange(fit[row.Name].StdError!.Value / row.StdError!.Value, 0.7, 1.3));
        Assert.All(plain.Parameters, row => Assert.NotEqual(row.StdError, fit[row.Name].StdError));
    }

    [Fact]
    public void Shards_merge_into_the_bootstrap_that_one_run_gives()
    {
        Study study = Simulated("errors = \"bootstrap\"\ncluster = \"town\"\nstarts = 1\nreplications = 9");
        for (int part = 1; part <= 2; part++)
            Assert.Null(study.FitShard(new Shard(part, 2), new ReplicationOptions { Folder = box[$"{part}"] }).Fit);
        Assert.Equal(Report.Of(study.Fit()).ToJson(), Report.Of(ShardResult.Merge([box["1"], box["2"]])).ToJson());
    }

    [Fact]
    public void Scenarios_get_their_means_with_intervals_and_a_report()
    {
        Study study = Simulated("");
        FitResult fit = study.Fit();
        Analysis analysis = study.At(fit).WhatIf();
        double Visits(IReadOnlyDictionary<string, double> p, double cut, bool areAllMembers) =>
            Enumerable
                .Range(0, People)
                .SelectMany(a =>
                    Prices(a).Select(price => Aware(p, areAllMembers ? 1 : Friends(a).Average(Member)) * Rate(p, price - cut))
                )
                .Average();
        var estimates = new Printed(JsonNode.Parse(Report.Of(fit).ToJson())!);
        JsonNode[] rows = new Printed(JsonNode.Parse(Report.Of(analysis).ToJson())!).Rows("scenarios");
        foreach (JsonNode row in rows.Where(row => (string)row["quantity"]! == "visits").Take(2))
        {
            bool isCheaper = (string)row["scenario"]! == "cheaper";
            double[] change = estimates.Delta(
                p => Visits(p, isCheaper ? 1 : 0, !isCheaper) - Visits(p, 0, false),
                value => value
            );
            foreach ((string column, double value) in ((string[])["change", "change_lower", "change_upper"]).Zip(change))
                Expect.Close(value, (double)row[column]!, 1e-5, what: column);
        }
        Assert.Equal(4, rows.Length);

        var folder = new OutputFolder(box["out"]) { Study = study };
        folder.Write(Report.Of(fit));
        folder.Write(Report.Of(analysis));
        Assert.Contains("attention.peer_mean(member)", box.Read("out/report-fit.html"));
        Assert.Contains("<svg", box.Read("out/report.html"));
        Assert.Equal(fit.Values, FitFile.Read(box["out/fit.json"]).Values);
    }

    [Fact]
    public void Bad_input_is_refused_with_its_file_and_line()
    {
        box.WriteRows("bad.csv", "agent,price,visits", ["p1,1,2", "p2,1,-1"]);
        Expect.Refusal(
            () => Open("bad.toml", Design.Replace("months.csv", "bad.csv")).Fit(),
            "bad.csv, line 3",
            "is not a count"
        );
        Expect.Refusal(() => Open("bad.toml", Design.Replace("\"price\"", "\"prize\"")).Check(), "bad.toml, line 4", "'price'?");
        Expect.Refusal(() => Study.Open(box["design.toml"]), "There is no model 'visits'");
    }

    public void Dispose() => box.Dispose();

    private static int Member(int person) => person * person % 7 < 2 ? 1 : 0;

    private static IEnumerable<int> Friends(int person) =>
        Enumerable.Range(1, 1 + person % 3).Select(step => person / TownSize * TownSize + (person + step) % TownSize);

    private static IEnumerable<int> Prices(int person) =>
        Enumerable.Range(0, 2 + person % 4).Select(month => 1 + (person + month) % 5);

    private static double Aware(IReadOnlyDictionary<string, double> p, double members) =>
        Literal.Logistic(p["attention.Intercept"] + p["attention.peer_mean(member)"] * members);

    private static double Rate(IReadOnlyDictionary<string, double> p, double price) =>
        Math.Exp(p["rate.Intercept"] + p["rate.price"] * price);

    private Study Open(string name, string text) => Study.Open(box.Write(name, text), [new VisitModel()]);

    private Study Simulated(string estimation) =>
        Open("sim/own.toml", $"{box.Read("sim/model.toml")}\n[estimation]\n{estimation}");
}
