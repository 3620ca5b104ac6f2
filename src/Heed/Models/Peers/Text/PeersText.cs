using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;

namespace Heed.Peers;

/// <summary>A chance with no peer on an alternative and with one, and the difference.</summary>
internal sealed record FirstPeerStep(double Without, double With, Interval Gain);

/// <summary>What is said of a fit of the peers model.</summary>
internal static class PeersText
{
    public const string MeanWeight = "The peer has the mean weight of the agent's links.",
        OpenOptionsOnly = "Alternatives that are forbidden from the default are left out.";

    public static Diagnostic HabitOrTaste(string[] variables, bool hasFixedEffects) =>
        Diagnostic.Warning(
            "habit_or_taste",
            $"The model reads an agent's own past through {Words.List(variables.Select(Words.Quote))}. "
                + (
                    hasFixedEffects
                        ? "Beside fixed effects by agent, such a coefficient is biased downward unless histories are long."
                        : "People with a lasting taste for an alternative also choose it again, so such a coefficient need not "
                            + "be habit. To allow for tastes, add random = [\"alternative\"] under [utility]."
                ),
            ("variables", variables)
        );

    public static Diagnostic DefaultComesLast { get; } =
        Diagnostic.Finding(
            "default_comes_last",
            "The default is chosen only when nothing is considered, so only differences of utility are finite. To estimate "
                + "them, set [utility] default = \"last\" and hold the table's first entry at 0 under [fixed]."
        );

    public static Diagnostic EffectUndetermined(string channel) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"These data do not determine the effect of peers on {channel} in full.",
            ("quantity", "peer_effect"),
            ("channel", channel)
        );

    public static Diagnostic NoEffect(string channel, ParameterEstimate[] terms, double pValue) =>
        Diagnostic.Finding(
            "peer_effect",
            $"The effect of peers on {channel} is not distinguishable from zero: {Evidence(terms, pValue)}.",
            TestValues(channel, terms, pValue, significant: false)
        );

    /// <summary>The odds are those of one more peer, where the number of peers is the only term.</summary>
    public static Diagnostic Effect(
        string channel,
        ParameterEstimate[] terms,
        double pValue,
        Interval? odds,
        bool isOnlyChannel,
        bool isWeighted
    )
    {
        string each = isWeighted ? "Each unit of peers' weight" : "Each peer";
        string what = channel == "attention" ? "considering it" : "choosing it once it is considered";
        string? factor = odds?.Describe(value => Words.Number(value));
        string assumed = isOnlyChannel ? " The model gives them no other channel, so this one is assumed, not found." : "";
        return Diagnostic
            .Finding(
                "peer_effect",
                $"Peers act through {channel}: {Evidence(terms, pValue)}."
                    + (factor is null ? "" : $" {each} on an alternative multiplies the odds of {what} by {factor}.")
                    + assumed,
                [
                    .. TestValues(channel, terms, pValue, significant: true),
                    ("odds_ratio", odds),
                    ("channel_assumed", isOnlyChannel),
                ]
            )
            .Otherwise(
                $"Peers' choices are associated with {channel}: {Evidence(terms, pValue)}."
                    + (factor is null ? "" : $" {each} on an alternative goes with a factor of {factor} in the odds of {what}.")
                    + assumed
            );
    }

    /// <summary>The known entries of a table of this length, by their numbers of peers.</summary>
    public static Diagnostic Table(string channel, (int Peers, ParameterEstimate Row)[] known, int length) =>
        Diagnostic.Finding(
            "peer_table",
            $"The {(channel == "attention" ? "chance of considering" : "utility of")} an alternative is "
                + $"{Words.List(known.Select(entry => Entry(entry.Peers, entry.Row, entry.Peers + 1 == length)))} on it.",
            [
                ("channel", channel),
                .. from entry in known
                where !entry.Row.IsInfinite
                select ($"peers_{Words.Exact(entry.Peers)}", (object?)entry.Row.Interval),
            ]
        );

    public static Diagnostic FirstPeerUndetermined(string channel) =>
        Diagnostic.Finding(
            "undetermined_quantity",
            $"These data do not determine how the chance of a choice differs with a first peer in the {channel} network.",
            ("quantity", "first_peer_effect"),
            ("channel", channel)
        );

    public static Diagnostic FirstPeer(
        string channel,
        FirstPeerStep? considered,
        FirstPeerStep? chosen,
        int agents,
        string[] historyTerms
    )
    {
        (string What, FirstPeerStep? Step)[] all = [("considered", considered), ("chosen", chosen)];
        var known = all.Where(part => part.Step is not null).Select(part => (part.What, Step: part.Step!)).ToArray();
        IEnumerable<string> steps = known.Select(part =>
            $"of being {part.What} from {Words.Percent(part.Step.Without)} to {Words.Percent(part.Step.With)}"
        );
        string size =
            $"That is {Words.List(known.Select(part => part.Step.Gain.InPoints()))}, over the "
            + $"{Words.Count(agents, "agent")} with such peers, each on the default with her other peers"
            + (historyTerms.Length == 0 ? "." : $" and with {Words.List(historyTerms.Select(Words.Quote))} at 0.");
        IEnumerable<string> contrasts = known.Select(part =>
            $"of being {part.What} is {Words.Percent(part.Step.Without)} against {Words.Percent(part.Step.With)}"
        );
        string association =
            $"On average, with no peer on it against one in the {channel} network, an alternative's fitted chance "
            + $"{string.Join(", and ", contrasts)}. {size}";
        return Diagnostic.Finding(
            "first_peer_effect",
            $"On average, a first peer who sways {channel} takes an alternative's chance {string.Join(", and ", steps)}. {size}",
            ("channel", channel),
            ("considered_without", considered?.Without),
            ("considered_with", considered?.With),
            ("considered_gain", considered?.Gain),
            ("chosen_without", chosen?.Without),
            ("chosen_with", chosen?.With),
            ("chosen_gain", chosen?.Gain),
            ("agents", agents)
        ).Otherwise(association);
    }

    /// <summary>What it means for an entry of a table to be on a boundary, as a clause.</summary>
    public static string EntryAtBoundary(int peers, bool isLast, bool isAttention, bool high) =>
        $"An alternative with {Words.Count(peers, "peer")}{(isLast ? " or more" : "")} on it {Outcome(isAttention, high)}";

    /// <summary>The same for a column of a formula's term.</summary>
    public static string TermAtBoundary(string term, string column, bool isAttention, bool high) =>
        term switch
        {
            Design.Intercept => "Every non-default alternative ",
            "current" => "The alternative that an agent is currently on ",
            "alternative" => $"The alternative {Words.Quote(column["alternative[".Length..^1])} ",
            _ => $"Where {column} {(column.EndsWith(']') ? "holds" : "is positive")}, an alternative ",
        } + Outcome(isAttention, high);

    private static string Outcome(bool isAttention, bool high) =>
        isAttention ? $"is {(high ? "always" : "never")} considered"
        : high ? "always wins when it is considered"
        : "always loses";

    private static string Evidence(ParameterEstimate[] terms, double pValue) =>
        terms is [var only]
            ? $"{only.Name} is {Words.Number(only.Estimate)} (s.e. {Words.Number(only.StdError!.Value, 2)}, "
                + $"{JointTest.Describe(pValue)})"
            : $"a joint test of its {Words.Count(terms.Length)} terms gives {JointTest.Describe(pValue)}";

    private static (string, object?)[] TestValues(string channel, ParameterEstimate[] terms, double pValue, bool significant) =>
        [
            ("channel", channel),
            ("p_value", pValue),
            ("significant", significant),
            ("parameters", terms.Select(term => term.Name)),
            ("estimate", terms.Length == 1 ? terms[0].Estimate : null),
            ("std_error", terms.Length == 1 ? terms[0].StdError : null),
        ];

    private static string Entry(int peers, ParameterEstimate entry, bool isLast)
    {
        string value = entry.Status switch
        {
            ParameterStatus.PlusInfinity => "+infinity",
            ParameterStatus.MinusInfinity => "-infinity",
            _ => Words.Number(entry.Estimate),
        };
        string doubt = entry switch
        {
            { Status: ParameterStatus.Fixed } => " (fixed)",
            { AtBoundary: true, InnerBound: { } bound } =>
                $" (at {(bound < entry.Estimate ? "least" : "most")} {Words.Number(bound)})",
            { AtBoundary: true } => " (a boundary)",
            { Lower: { } lower, Upper: { } upper } => $" (95% interval {Words.Number(lower)} to {Words.Number(upper)})",
            _ => "",
        };
        return $"{value}{doubt} with {Words.Count(peers, "peer")}{(isLast ? " or more" : "")}";
    }
}
