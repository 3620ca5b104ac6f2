using System.CommandLine;
using System.CommandLine.Help;
using Heed.Cli.Commands;
using Heed.Cli.Output;
using Heed.Diagnostics;
using Heed.IO;
using Heed.IO.Replication;
using Heed.IO.Results;
using Heed.IO.Studies;
using Heed.Reporting.Documents;

namespace Heed.Cli;

/// <summary>
/// Parses the command line, runs one command, and turns its outcome or its failure into output and an exit status.
/// </summary>
internal sealed class Application
{
    private readonly Flags flags = new();
    private readonly Terminal terminal;
    private readonly CancellationToken cancellation;

    private Application(Terminal terminal, CancellationToken cancellation) =>
        (this.terminal, this.cancellation) = (terminal, cancellation);

    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            return new Application(terminal, cancellation).Dispatch(args.Length == 0 ? ["--help"] : args);
        }
        catch (InputException error)
        {
            terminal.Say("error: ", error.Message);
            return (int)ExitStatus.BadInput;
        }
        catch (OperationCanceledException)
        {
            terminal.Say("interrupted: ", "earlier results are whole, and finished replicates are kept.");
            return (int)ExitStatus.Interrupted;
        }
        catch (Exception error) when ((Shortage.OfMemory(error) ?? Shortage.OfDisk(error)) is { } shortage)
        {
            terminal.Say("error: ", shortage.Message);
            return (int)ExitStatus.BadInput;
        }
        catch (Exception error) when (Environment.GetEnvironmentVariable("HEED_DEBUG") is null)
        {
            terminal.Say(
                "internal error: ",
                $"{error.Message} This is a bug in Heed. Set HEED_DEBUG=1 for the details to report."
            );
            return (int)ExitStatus.Bug;
        }
    }

    private int Dispatch(string[] args)
    {
        var root = new Command("heed", "Tells from people's choices what they noticed, what they preferred, and who swayed them.")
        {
            new HelpOption(),
            new VersionOption(),
            Example(),
            OnModel("check", "Read the data, and say what they cannot identify. Fits nothing.", CheckCommand.Run),
            Writing(
                "fit",
                "Estimate the model. Writes fit.json and report.html.",
                FitCommand.Run,
                flags.Replications,
                flags.Shard
            ),
            OnModel("evaluate", "Print the log-likelihood and its gradient at given parameters.", EvaluateCommand.Run),
            Writing("simulate", "Write simulated data, with a model file that fits them.", SimulateCommand.Run),
            Writing("predict", "Write predictions.csv: attention and choice probabilities.", PredictCommand.Run),
            Writing("whatif", "Compare the model file's [[scenario]] tables with the baseline.", Asks(Question.WhatIf)),
            Writing("equilibrium", "The long-run distribution of choices (peers, selection).", Asks(Question.Equilibrium)),
            Writing(
                "identify",
                "Network, attention and preferences with no functional form (peers, selection).",
                Asks(Question.Identify)
            ),
            Writing("recommend", "How many and which products to recommend (menu).", Asks(Question.Recommend)),
            Writing(
                "montecarlo",
                "Simulate and refit many times: bias, RMSE, coverage and link recovery.",
                MonteCarloCommand.Run,
                flags.Replications,
                flags.Shard
            ),
            OnResults(
                "merge",
                "Join the shards of a Monte Carlo study or a bootstrap.",
                "The shards' output folders.",
                "merged",
                MergeCommand.Run
            ),
            OnResults(
                "compare",
                "Set fits side by side, with AIC, BIC and likelihood-ratio tests.",
                "fit.json files, or their folders.",
                "comparison",
                CompareCommand.Run
            ),
        };
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count == 0)
            return parsed.Invoke(
                new InvocationConfiguration
                {
                    Output = terminal.Out,
                    Error = terminal.Error,
                    EnableDefaultExceptionHandler = false,
                }
            );

        Command command = parsed.CommandResult.Command;
        string help = $"See heed {(command == root ? "" : command.Name + " ")}--help.";
        string? stray = args.FirstOrDefault(argument =>
            argument.StartsWith("--", StringComparison.Ordinal)
            && command != root
            && !command.Options.Any(option => option.Name == argument.Split('=')[0])
        ) ?? (parsed.UnmatchedTokens is [var first, ..] ? first : null);
        IEnumerable<string> known =
        [
            .. command.Subcommands.Select(known => known.Name),
            .. command.Options.Select(option => option.Name),
        ];
        throw stray is null
            ? new InputException(null, null, parsed.Errors[0].Message, help)
            : new InputException(
                null,
                null,
                $"{command.Name} does not take {Words.Quote(stray)}.",
                Words.Suggest(stray, known) + help
            );
    }

    private static Func<Job, Outcome> Asks(Question question) => job => AnalysisCommand.Run(job, question);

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
            Outcome outcome = parsed.GetValue(name) is { } chosen
                ? ExampleCommand.Write(chosen, Writable(Folder(parsed, parsed.GetValue(folder) ?? chosen)))
                : ExampleCommand.List();

            // An example is the user's to edit, so it gets no record by which a command could replace it.
            OutputFiles.Write(outcome.Files, cancellation);
            return Print(parsed, outcome);
        });
        return command;
    }

    private Command OnResults(
        string name,
        string description,
        string takes,
        string usualFolder,
        Func<string[], OutputFolder, Outcome> run
    )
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
            OutputFolder output = Writable(Folder(parsed, parsed.GetValue(folder) ?? usualFolder));
            return Print(parsed, Deliver(run(parsed.GetRequiredValue(places), output), output, name));
        });
        return command;
    }

    /// <summary>A command on a model file that writes files.</summary>
    private Command Writing(string name, string description, Func<Job, Outcome> run, params Option[] more)
    {
        Outcome RunIfWritable(Job job)
        {
            job.Folder.RefuseUnwritable();
            return run(job);
        }

        return OnModel(name, description, RunIfWritable, [flags.Force, .. more]);
    }

    private Command OnModel(string name, string description, Func<Job, Outcome> run, params Option[] more)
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
            using (
                ProgressLine? progress =
                    terminal.ShowsProgress && !parsed.GetValue(flags.Quiet) ? new ProgressLine(terminal.Error) : null
            )
            {
                Job job = Open(parsed, progress);
                outcome = Compute(job, run);
                progress?.Report("Writing");
                outcome = Deliver(outcome, job.Folder, name);
            }
            return Print(parsed, outcome);
        });
        return command;
    }

    private Job Open(ParseResult parsed, IProgress<string>? progress)
    {
        string path = parsed.GetRequiredValue(flags.Model);
        var options = new RunOptions
        {
            Threads = parsed.GetValue(flags.Threads),
            Progress = progress,
            Cancellation = cancellation,
        };
        options = options with { Seed = parsed.GetValue(flags.Seed) ?? options.Seed };
        Study study = Study.Open(new ModelFile(path, cancellation));
        OutputFolder folder = Folder(parsed, parsed.GetValue(flags.Out) ?? Path.GetFileNameWithoutExtension(path));
        return new Job(study, options, folder with { Inputs = study.File.Inputs }, parsed.GetValue(flags.Fit))
        {
            HasOwnSeed = parsed.GetValue(flags.Seed) is not null,
            Replications = parsed.GetValue(flags.Replications),
            Shard = parsed.GetValue(flags.Shard) is { } shard ? Shard.Parse(shard) : Shard.Whole,
        };
    }

    private static Outcome Compute(Job job, Func<Job, Outcome> run)
    {
        try
        {
            Outcome outcome = run(job);
            return outcome with { Warnings = [.. job.Study.File.Notes.Union(outcome.Warnings)] };
        }
        catch (InputException error)
        {
            throw job.Locate(error);
        }
    }

    private OutputFolder Folder(ParseResult parsed, string path) =>
        new(path == "" ? "." : path, cancellation) { Force = parsed.GetValue(flags.Force) };

    private static OutputFolder Writable(OutputFolder folder)
    {
        folder.RefuseUnwritable();
        return folder;
    }

    private static Outcome Deliver(Outcome outcome, OutputFolder folder, string command) =>
        outcome with
        {
            Notices = FolderUpdate.Apply(folder, outcome.OnBehalfOf ?? command, outcome.Files),
        };

    private static string Written(IReadOnlyList<OutputFile> files)
    {
        string folder = Path.GetDirectoryName(files[0].Path) is { Length: > 0 } parent ? parent : ".";
        IEnumerable<string> names = files
            .Select(file => Path.GetRelativePath(folder, file.Path).Split(Path.DirectorySeparatorChar))
            .Select(parts => parts[0] + (parts.Length > 1 ? "/" : ""))
            .Distinct();
        return $"{Words.List(names)}, in {folder}";
    }

    private int Print(ParseResult parsed, Outcome outcome)
    {
        if (outcome.Json["diagnostics"] is null)
            outcome.Json.WithDiagnostics(outcome.Warnings);
        terminal.Print(parsed.GetValue(flags.Json) ? Json.ToText(outcome.Json) : PlainText.Render(outcome.Summary));
        bool chatty = !parsed.GetValue(flags.Quiet) && !parsed.GetValue(flags.Json);
        if (chatty && outcome.Warnings.Count + outcome.Files.Count > 0)
            terminal.Error.WriteLine();
        foreach (string warning in Diagnostic.WarningsIn(outcome.Warnings))
            terminal.Say("warning: ", warning);
        if (chatty && outcome.Files.Count > 0)
            terminal.Say("wrote: ", Written(outcome.Files));
        foreach ((string prefix, string text) in chatty ? outcome.Notices : [])
            terminal.Say(prefix, text);
        if (chatty && outcome.Next is not null)
            terminal.Say("next: ", outcome.Next);
        return (int)outcome.Status;
    }
}
