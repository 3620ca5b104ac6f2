using System.CommandLine;
using System.CommandLine.Help;
using Heed.IO;
using Heed.Reporting;

namespace Heed.Cli;

/// <summary>The commands. Each calls the library's public API, writes the report's files, and prints it.</summary>
internal sealed class Commands(Terminal terminal, CancellationToken cancellation)
{
    private readonly Flags flags = new();

    public Command Root() =>
        new("heed", "Tells from people's choices what they noticed, what they preferred, and who swayed them.")
        {
            new HelpOption(),
            new VersionOption(),
            Example(),
            Reading("check", "Read the data, and say what they cannot identify. Fits nothing.", job =>
                new(Report.Of(job.Study.Check(job.Options)))
            ),
            Writing(
                "fit",
                "Estimate the model. Writes fit.json and report.html.",
                job => Outcome.Of(job.Study.FitShard(job.Shard, job.Options)),
                flags.Replications,
                flags.Shard
            ),
            Reading("evaluate", "Print the log-likelihood and its gradient at given parameters.", Evaluate),
            Writing("simulate", "Write simulated data, with a model file that fits them.", job =>
                new(Report.Of(job.Study.Simulate(job.Options)))
            ),
            Analysing("predict", "Write predictions.csv: attention and choice probabilities.", study => study.Predict),
            Analysing("whatif", "Compare the model file's [[scenario]] tables with the baseline.", study => study.WhatIf),
            Analysing("robust", "The peer effect with period, group and agent effects, and on placebo networks.", study =>
                study.Robust
            ),
            Analysing("equilibrium", "The long-run distribution of choices (peers, selection).", study => study.Equilibrium),
            Analysing("identify", "What the choices show with no functional form (all but expansion).", study =>
                study.Identify
            ),
            Analysing("recommend", "How many and which products to recommend (menu).", study => study.Recommend),
            Writing(
                "montecarlo",
                "Simulate and refit many times: bias, RMSE, coverage and link recovery.",
                job => Outcome.Of(job.Study.MonteCarloShard(job.Shard, job.Options)),
                flags.Replications,
                flags.Shard
            ),
            OnResults(
                "merge",
                "Join the shards of a Monte Carlo study or a bootstrap.",
                "The shards' output folders.",
                "merged",
                places => Outcome.Of(ShardResult.Merge(places))
            ),
            OnResults(
                "compare",
                "Set fits side by side, with AIC, BIC and likelihood-ratio tests.",
                "fit.json files, or their folders.",
                "comparison",
                places => new(Report.Comparing(places))
            ),
        };

    // A simulated likelihood gives the fit's value only with the fit's draws.
    private static Outcome Evaluate(Job job) =>
        new(
            Report.Of(
                job.Study.Evaluate(job.Options with { Seed = job.GivenSeed ?? job.Study.Earlier?.Seed ?? job.Options.Seed })
            )
        );

    private Command Example()
    {
        var name = new Argument<string?>("name")
        {
            Description = "The example to write. Without it, lists them.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var folder = new Option<string>("--out")
        {
            Description = "The folder to write to. Default: named after the example.",
            HelpName = "DIR",
        };
        var command = new Command("example", "List the bundled examples, or write one: a commented model file with its data.")
        {
            name,
            folder,
            flags.Json,
            flags.Quiet,
        };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(name) is not { } chosen)
                return Print(parsed, new Outcome(Examples.List()), []);
            var output = new OutputFolder(parsed.GetValue(folder) ?? chosen);
            output.Prepare();
            (Report report, IReadOnlyList<Notice> notices) = Examples.Write(chosen, output, cancellation);
            return Print(parsed, new Outcome(report), notices);
        });
        return command;
    }

    private Command OnResults(string name, string description, string takes, string usualFolder, Func<string[], Outcome> run)
    {
        var places = new Argument<string[]>("places") { Description = takes, Arity = ArgumentArity.OneOrMore };
        var folder = new Option<string>("--out")
        {
            Description = $"The folder for files. Default: {usualFolder}.",
            HelpName = "DIR",
        };
        var command = new Command(name, description) { places, folder, flags.Force, flags.Json, flags.Quiet };
        command.SetAction(parsed =>
        {
            var output = new OutputFolder(parsed.GetValue(folder) ?? usualFolder) { Force = parsed.GetValue(flags.Force) };
            output.Prepare();
            Outcome outcome = run(parsed.GetRequiredValue(places));
            return Print(parsed, outcome, output.Write(outcome.Report, cancellation));
        });
        return command;
    }

    private Command Analysing(string name, string description, Func<Study, Func<RunOptions, Results.Analysis>> verb) =>
        Writing(name, description, job => new(Report.Of(verb(job.Study)(job.Options))));

    /// <summary>A command on a model file that writes files. A shard writes only its replicates.</summary>
    private Command Writing(string name, string description, Func<Job, Outcome> run, params Option[] more)
    {
        Outcome RunIfWritable(Job job)
        {
            job.Folder.Prepare(job.Shard == Shard.Whole ? name : null);
            return run(job);
        }

        return Reading(name, description, RunIfWritable, [flags.Force, .. more]);
    }

    private Command Reading(string name, string description, Func<Job, Outcome> run, params Option[] more)
    {
        var command = new Command(name, description)
        {
            flags.Model,
            flags.Json,
            flags.Out,
            flags.Fit,
            flags.Seed,
            flags.Threads,
            flags.Quiet,
        };
        Array.ForEach(more, command.Add);
        command.SetAction(parsed =>
        {
            Outcome outcome;
            IReadOnlyList<Notice> notices;
            bool showsProgress = terminal.ShowsProgress && !parsed.GetValue(flags.Quiet);
            using (ProgressLine? progress = showsProgress ? new ProgressLine(terminal.Error) : null)
            {
                Job job = Open(parsed, progress);
                outcome = run(job);
                progress?.Report("Writing");
                notices = job.Folder.Write(outcome.Report, cancellation);
            }
            return Print(parsed, outcome, notices);
        });
        return command;
    }

    private Job Open(ParseResult parsed, IProgress<string>? progress)
    {
        string path = parsed.GetRequiredValue(flags.Model);
        Study study = Study.Open(path, cancellation);
        study = parsed.GetValue(flags.Fit) is { } fit ? study.At(fit) : study;
        var folder = new OutputFolder(parsed.GetValue(flags.Out) ?? Path.GetFileNameWithoutExtension(path))
        {
            Study = study,
            Force = parsed.GetValue(flags.Force),
        };
        long? seed = parsed.GetValue(flags.Seed);
        var options = new ReplicationOptions
        {
            Seed = seed ?? new RunOptions().Seed,
            Threads = parsed.GetValue(flags.Threads),
            Progress = progress,
            Cancellation = cancellation,
            Replications = parsed.GetValue(flags.Replications),
            Folder = folder.Path,
        };
        return new Job(
            study,
            options,
            folder,
            parsed.GetValue(flags.Shard) is { } shard ? Shard.Parse(shard) : Shard.Whole,
            seed
        );
    }

    private int Print(ParseResult parsed, Outcome outcome, IReadOnlyList<Notice> notices)
    {
        Report report = outcome.Report;
        terminal.Print(parsed.GetValue(flags.Json) ? report.ToJson() : report.ToText());
        bool chatty = !parsed.GetValue(flags.Quiet) && !parsed.GetValue(flags.Json);
        if (chatty && report.Warnings.Count + notices.Count > 0)
            terminal.Error.WriteLine();
        foreach (string warning in report.Warnings)
            terminal.Say("warning: ", warning);
        foreach (Notice notice in chatty ? notices : [])
            terminal.Say($"{notice.Kind}: ", notice.Text);
        return (int)outcome.Status;
    }

    private sealed record Job(Study Study, RunOptions Options, OutputFolder Folder, Shard Shard, long? GivenSeed);

    private sealed record Outcome(Report Report, ExitStatus Status = ExitStatus.Done)
    {
        public static Outcome Of(ShardResult result) =>
            new(Report.Of(result), result.Fit is { Converged: false } ? ExitStatus.NotConverged : ExitStatus.Done);
    }
}
