using Heed.Reporting.Documents;

namespace Heed.Reporting;

/// <summary>Messages for a terminal, as the tool prints them.</summary>
public static class Messages
{
    /// <summary>The text with control characters spelled out, so that a user's label cannot steer the terminal.</summary>
    public static string Safe(string text) => PlainText.Safe(text);

    /// <summary>The safe text after a prefix, broken at spaces, with later lines indented to match.</summary>
    public static IEnumerable<string> Wrap(string prefix, string text) => PlainText.Wrap(prefix, text);

    /// <summary>"Did you mean 'x'? " where one of the known names is close to the given one; otherwise empty.</summary>
    public static string Suggest(string given, IEnumerable<string> known) => Words.Suggest(given, known);
}
