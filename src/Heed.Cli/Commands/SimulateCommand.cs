using System.Text.Json.Nodes;
using Heed.IO.Results;
using Heed.IO.Studies;
using Heed.Reporting.Documents;

namespace Heed.Cli.Commands;

internal static class SimulateCommand
{
    public static Outcome Run(Job job)
    {
        SimulatedStudy simulated = job.Study.Simulate(job.Values, job.Options, job.Earlier);
        if (job.Earlier is not null)
            simulated = WithOwnParameters(simulated, job);
        job.Study.File.RepointTo(job.Folder.Path);
        JsonObject json = Json.Document(job.Study.Model);
        json["seed"] = job.Options.Seed;
        json["rows"] = Json.Object(simulated.Tables, table => table.RowCount);

        var summary = new Document(
            $"Simulation of the {job.Study.Model} model, with seed {Words.Exact(job.Options.Seed)}",
            [
                new Block.Grid(
                    "Data",
                    ["table", "rows"],
                    [.. simulated.Tables.Select(entry => new[] { entry.Key, Words.Count(entry.Value.RowCount) })]
                ),
                new Block.Grid(
                    "True parameters",
                    ["parameter", "value"],
                    [.. simulated.Truth.Select(entry => new[] { entry.Key, Words.Number(entry.Value, 6) })]
                ),
            ]
        );
        string model = simulated.ModelFile(job.Study.File.Root, job.Options.Seed);
        return new Outcome(json, summary, simulated.Warnings)
        {
            Files =
            [
                .. simulated.Tables.Select(entry => job.Folder.Csv($"{entry.Key}.csv", entry.Value) with { IsData = true }),
                job.Folder.Text("model.toml", model) with { IsData = true },
            ],
            Next = $"heed fit {job.Folder.PathOf("model.toml")}",
        };
    }

    // A fit may know categories that these data lack, and the new model file would be refused for naming them.
    private static SimulatedStudy WithOwnParameters(SimulatedStudy simulated, Job job)
    {
        ModelFile file = job.Study.File;
        string text = simulated.ModelFile(file.Root, job.Options.Seed, leftOut: "network");
        IReadOnlyList<string> names = Study.Open(file.With(text, simulated.Tables)).Bind(null).ParameterNames;
        string[] lacking = [.. simulated.Truth.Keys.Except(names)];
        return lacking.Length == 0
            ? simulated
            : simulated with
            {
                Truth = new OrderedDictionary<string, double>(simulated.Truth.Where(entry => !lacking.Contains(entry.Key))),
                Warnings =
                [
                    .. simulated.Warnings,
                    $"These data have no use for {Words.List(lacking)}, so model.toml leaves that out. If they lack a base "
                        + "category, its [parameters] are only a start.",
                ],
            };
    }
}
