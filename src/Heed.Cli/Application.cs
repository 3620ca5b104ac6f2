using System.CommandLine;
using System.CommandLine.Help;
using Heed.Cli.Commands;
using Heed.IO;
using Heed.IO.Replication;
using Heed.IO.Results;
using Heed.IO.Studies;
using Heed.Reporting.Documents;

namespace Heed.Cli;

/// <summary>Parses the command line, runs one command, and turns its outcome or its failure into output and an exit status.</summary>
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
            OnModel(
                "fit",
                "Estimate the model. Writes fit.json and report.html.",
                FitCommand.Run,
                flags.Replications,
                flags.Shard
            ),
            OnModel("evaluate", "Print the log-likelihood and its gradient at given parameters.", EvaluateCommand.Run),
            OnModel("simulate", "Write simulated data, with a model file that fits them.", SimulateCommand.Run),
            OnModel("predict", "Write predictions.csv: attention and choice probabilities.", PredictCommand.Run),
            OnModel("whatif", "Compare the model file's [[scenario]] tables with the baseline.", Asks(Question.WhatIf)),
            OnModel("equilibrium", "The long-run distribution of choices (peers, selection).", Asks(Question.Equilibrium)),
            OnModel(
                "identify",
                "Network, attention and preferences with no functional form (peers, selection).",
                Asks(Question.Identify)
            ),
            OnModel("recommend", "How many and which products to recommend (menu).", Asks(Question.Recommend)),
            OnModel(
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
            Deliver(
                parsed,
                parsed.GetValue(name) is { } chosen
                    ? ExampleCommand.Write(chosen, Folder(parsed.GetValue(folder) ?? chosen))
                    : ExampleCommand.List()
            )
        );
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
        var command = new Command(name, description) { places, folder, flags.Json, flags.Quiet };
        command.SetAction(parsed =>
            Deliver(parsed, run(parsed.GetRequiredValue(places), Folder(parsed.GetValue(folder) ?? usualFolder)))
        );
        return command;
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
                outcome = Compute(parsed, run, progress);
                progress?.Report("Writing");
                OutputFiles.Write(outcome.Files, cancellation);
            }
            return Print(parsed, outcome);
        });
        return command;
    }

    private Outcome Compute(ParseResult parsed, Func<Job, Outcome> run, IProgress<string>? progress)
    {
        string path = parsed.GetRequiredValue(flags.Model);
        var options = new RunOptions
        {
            Threads = parsed.GetValue(flags.Threads),
            Progress = progress,
            Cancellation = cancellation,
        };
        var job = new Job(
            Study.Open(new ModelFile(path, cancellation)),
            options with
            {
                Seed = parsed.GetValue(flags.Seed) ?? options.Seed,
            },
            Folder(parsed.GetValue(flags.Out) ?? Path.GetFileNameWithoutExtension(path)),
            parsed.GetValue(flags.Fit)
        )
        {
            Replications = parsed.GetValue(flags.Replications),
            Shard = parsed.GetValue(flags.Shard) is { } shard ? Shard.Parse(shard) : Shard.Whole,
        };
        try
        {
            Outcome outcome = run(job);
            foreach (
                OutputFile file in outcome.Files.IntersectBy(job.Study.File.Inputs.Select(RealPath), file => RealPath(file.Path))
            )
                throw new InputException(
                    file.Path,
                    null,
                    "The output would replace this input file.",
                    "Choose another folder with --out."
                );
            return outcome with { Warnings = [.. job.Study.File.Notes.Union(outcome.Warnings)] };
        }
        catch (InputException error)
        {
            throw job.Locate(error);
        }
    }

    // Follows links among the folders too, so that another name for the same file is seen through.
    private static string RealPath(string path)
    {
        path = Path.GetFullPath(path);
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        var entry = new FileInfo(Path.Combine(RealPath(parent), Path.GetFileName(path)));
        string real = entry.LinkTarget is null
            ? entry.FullName
            : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        return OperatingSystem.IsLinux() ? real : real.ToUpperInvariant();
    }

    // Checked before the work, so that an hour's fit is not lost to a slip in --out.
    private OutputFolder Folder(string path) =>
        File.Exists(path)
            ? throw new InputException(path, null, "The output folder is a file.", "Choose another folder with --out.")
            : new OutputFolder(path, cancellation);

    private int Deliver(ParseResult parsed, Outcome outcome)
    {
        OutputFiles.Write(outcome.Files, cancellation);
        return Print(parsed, outcome);
    }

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
        outcome.Json["warnings"] = Json.Texts(outcome.Warnings);
        terminal.Out.Write(parsed.GetValue(flags.Json) ? Json.ToText(outcome.Json) : PlainText.Render(outcome.Summary));
        terminal.Out.Flush();
        bool chatty = !parsed.GetValue(flags.Quiet) && !parsed.GetValue(flags.Json);
        if (chatty && outcome.Warnings.Count + outcome.Files.Count > 0)
            terminal.Error.WriteLine();
        foreach (string warning in outcome.Warnings)
            terminal.Say("warning: ", warning);
        if (chatty && outcome.Files.Count > 0)
            terminal.Say("wrote: ", Written(outcome.Files));
        if (chatty && outcome.Next is not null)
            terminal.Say("next: ", outcome.Next);
        return (int)outcome.Status;
    }
}
