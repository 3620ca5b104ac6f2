using Heed.Reporting.Documents;

namespace Heed.Cli;

/// <summary>Where the tool prints: results to one stream, and progress, warnings and errors to the other.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool ShowsProgress)
{
    /// <summary>On a terminal a message is wrapped; in a log it stays on one line, where it can be searched for.</summary>
    public void Say(string prefix, string message)
    {
        foreach (string line in ShowsProgress ? PlainText.Wrap(prefix, message) : [prefix + PlainText.Safe(message)])
            Error.WriteLine(line);
    }
}
