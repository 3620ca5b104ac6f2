using Heed.IO;
using Heed.Reporting;

namespace Heed.Cli;

/// <summary>Where the tool prints: results to one stream, and progress, warnings and errors to the other.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool ShowsProgress)
{
    public void Print(string result)
    {
        try
        {
            Out.Write(result);
            Out.Flush();
        }
        catch (IOException error)
        {
            const string Place = "standard output";
            throw Shortage.Explain(error) is { } shortage
                ? new InputException(Place, null, shortage.Problem, shortage.Remedy)
                : new InputException(Place, null, $"The result cannot be printed: {error.Message}.", "Send it elsewhere.");
        }
    }

    /// <summary>On a terminal a message is wrapped; in a log it stays on one line, where it can be searched for.</summary>
    public void Say(string prefix, string message)
    {
        try
        {
            foreach (string line in ShowsProgress ? Messages.Wrap(prefix, message) : [prefix + Messages.Safe(message)])
                Error.WriteLine(line);
        }
        catch (IOException)
        {
            // With the log on a full disk, only the exit status can speak.
        }
    }
}
