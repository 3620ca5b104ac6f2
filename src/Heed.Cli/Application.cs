using System.CommandLine;
using Heed.IO;
using Heed.Reporting;

namespace Heed.Cli;

internal enum ExitStatus
{
    Done = 0,
    Bug = 1,
    BadInput = 2,
    NotConverged = 3,
    Interrupted = 130,
}

/// <summary>Parses the command line, runs one command, and turns its failure into a message and an exit status.</summary>
internal static class Application
{
    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            return Dispatch(new Commands(terminal, cancellation).Root(), args.Length == 0 ? ["--help"] : args, terminal);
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
        catch (Exception error) when (Shortage.Explain(error) is { } shortage)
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

    private static int Dispatch(Command root, string[] args, Terminal terminal)
    {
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
                $"{command.Name} does not take '{stray}'.",
                Messages.Suggest(stray, known) + help
            );
    }
}
