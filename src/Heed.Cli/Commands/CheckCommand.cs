using System.Text.Json.Nodes;
using Heed.Estimation;
using Heed.IO.Results;
using Heed.Reporting.Documents;

namespace Heed.Cli.Commands;

internal static class CheckCommand
{
    public static Outcome Run(Job job)
    {
        Problem problem = job.Study.Bind(job.Earlier);
        DataCheck check = problem.Check(job.FitOptions);
        JsonObject json = Json.Document(problem.Model);
        json["data"] = Json.Object(check.Data, text => text);
        json["parameters"] = Json.Texts(problem.ParameterNames);
        json["unidentified"] = Json.Texts(check.Unidentified);

        Parameter[] parameters = ParameterSettings.Restrict(problem.Parameters, job.FitOptions);
        string Verdict(Parameter parameter) =>
            parameter.IsFixed ? "fixed"
            : check.Unidentified.Contains(parameter.Name) ? "not identified"
            : "";
        string conclusion =
            check.Unidentified.Count == 0
                ? "Every free parameter changes the probabilities of these data in its own way. Only a fit can tell how precisely."
                : $"These data cannot identify {Words.List(check.Unidentified)}.";
        var summary = new Document(
            $"Check of the {problem.Model} model",
            [
                new Block.Facts("Data", check.Data),
                new Block.Grid(
                    "Parameters",
                    ["name", ""],
                    [.. parameters.Select(parameter => new[] { parameter.Name, Verdict(parameter) })]
                ),
                new Block.Sentences("Identification", [conclusion]),
            ]
        );
        return new Outcome(json, summary, check.Diagnostics);
    }
}
