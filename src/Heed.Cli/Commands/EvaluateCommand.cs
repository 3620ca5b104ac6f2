using System.Text.Json.Nodes;
using Heed.Estimation;
using Heed.IO.Results;
using Heed.Reporting.Documents;

namespace Heed.Cli.Commands;

internal static class EvaluateCommand
{
    public static Outcome Run(Job job)
    {
        Problem problem = job.Study.Bind(job.Earlier);

        // A simulated likelihood gives the fit's value only with the fit's draws.
        RunOptions options = !job.HasOwnSeed && job.Earlier?.Seed is { } seed ? job.Options with { Seed = seed } : job.Options;
        Evaluation evaluation = problem.Evaluate(job.Values, options);
        JsonObject json = Json.Document(problem.Model);
        json["log_likelihood"] = Json.Number(evaluation.LogLikelihood);
        json["gradient"] = Json.Object(evaluation.Gradient, slope => Json.Number(slope));
        string precision = "";
        if (evaluation.SimulationError is { } error)
        {
            json["simulation_error"] = Json.Number(error);
            precision = $", with a simulation error of {Words.Number(error, 2)}";
        }

        double[] values = ParameterSettings.Complete(problem.Parameters, job.Values);
        var summary = new Document(
            $"Log-likelihood of the {problem.Model} model: {Words.Decimals(evaluation.LogLikelihood, 6)}{precision}",
            [
                new Block.Grid(
                    "Gradient",
                    ["parameter", "value", "derivative"],
                    [
                        .. problem.ParameterNames.Zip(values, (name, value) =>
                            new[] { name, Words.Number(value, 6), Words.Number(evaluation.Gradient[name], 6) }
                        ),
                    ]
                ),
            ]
        );
        return new Outcome(json, summary, problem.Description.Warnings);
    }
}
