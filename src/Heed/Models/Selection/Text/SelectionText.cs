using Heed.Diagnostics;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Selection;

/// <summary>Whom a finding on attention is about: a type of agent, or everyone, perhaps in the mean over many types.</summary>
internal sealed record Listener(string? Type, bool IsPooled)
{
    public string Subject =>
        Type is not null ? $"An agent with {Type}"
        : IsPooled ? "On average, an agent"
        : "An agent";
}

/// <summary>What is said of the selection model's data and fit.</summary>
internal static class SelectionText
{
    public const string InEveryLayer = "In the first case she attends to someone in every layer.",
        AllowedMovesOnly = "Forbidden moves are left out.";

    public static Diagnostic ChannelsIgnored { get; } =
        Diagnostic.Warning("link_channels_ignored", "The selection model has no channels: every link counts the same.");

    public static Diagnostic SwayUndetermined { get; } =
        Diagnostic.Finding(
            "undetermined_quantity",
            "These data do not determine how an agent's choice goes with those of the peers she attends to.",
            ("quantity", "sway_of_peers")
        );

    public static Diagnostic AttentionUndetermined(Listener who) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"These data do not determine how often {char.ToLowerInvariant(who.Subject[0])}{who.Subject[1..]} attends to a peer.",
            ("quantity", "attention_to_peers"),
            ("type", who.Type)
        );

    public static Diagnostic Attention(Listener who, Interval chance, bool variesWithChoice) =>
        Diagnostic.Finding(
            "attention_to_peers",
            $"{who.Subject} attends to a peer with a chance of {chance.Describe(Percent)}"
                + (variesWithChoice ? ", in the mean over choices." : "."),
            ("type", who.Type),
            ("probability", chance)
        );

    public static Diagnostic Likeness(Listener who, double like, double unlike, Interval difference) =>
        Diagnostic.Finding(
            "attention_to_like_peers",
            $"{who.Subject} attends to a peer on her own choice with a chance of {Percent(like)}, and to any other "
                + $"with {Percent(unlike)}: {Difference(difference)}.",
            ("type", who.Type),
            ("like", like),
            ("unlike", unlike),
            ("difference", difference)
        );

    public static Diagnostic Sway(double alone, double swayed, Interval difference) =>
        Diagnostic.Finding(
            "sway_of_peers",
            $"An agent switches to a given alternative with a chance of {Percent(swayed)} when all the peers she attends to "
                + $"are on it, against {Percent(alone)} when she attends to nobody: {Difference(difference)}.",
            ("swayed", swayed),
            ("alone", alone),
            ("difference", difference)
        );

    /// <summary>What it means for a parameter to go to plus or to minus infinity, as a clause.</summary>
    public static string? AtInfinity(string parameter, bool high)
    {
        string attended = $"{(high ? "always" : "never")} attended to";
        return parameter.Split('.', 2) switch
        {
            ["selection", "Intercept"] => $"Peers are {attended}",
            ["selection", "same"] => $"A peer on the agent's own choice is {attended}",
            ["selection", var term] => $"Where {term} applies, a peer is {attended}",
            ["utility", var term] => $"Where {term} applies, an alternative always {(high ? "wins" : "loses")}",
            _ => high ? null : RevisionText.StoppedClock,
        };
    }

    private static string Percent(double chance) => Words.Decimals(100 * chance, 1) + "%";

    private static string Difference(Interval gap) =>
        $"a difference of {gap.Describe(value => Words.Decimals(100 * value, 1), " points")}"
        + (gap.IncludesZero ? ", which is not distinguishable from zero" : "");
}
