using Heed.Diagnostics;
using Heed.Estimation;

namespace Heed.Snapshots;

/// <summary>What is said of waves that are taken as draws from the long run.</summary>
internal static class CrossSectionText
{
    public static Diagnostic LikeMinded { get; } =
        Diagnostic.Warning(
            "long_run_not_influence",
            "Draws from the long run show that peers choose alike, but not who moved first. They cannot tell influence from "
                + "like-minded friends or shared surroundings: the peer terms measure influence only if the model holds every "
                + "other reason for likeness, and if the links point as given."
        );

    public static Diagnostic Pseudo { get; } =
        Diagnostic.Warning(
            "pseudo_likelihood",
            "A linked group is too large for the exact likelihood, so the pseudo-likelihood takes its place: each choice is "
                + "explained by the peers'. Its value is no log-likelihood, and gives no AIC, BIC or likelihood-ratio test."
        );

    public static Diagnostic NoVariance { get; } =
        Diagnostic.Serious(
            "pseudo_variance_failed",
            "There are no standard errors: the estimated variance of the pseudo-likelihood's gradient is not positive. The "
                + "network is too dense for so few agents, or the model does not suit the data."
        );

    public static Diagnostic NoTime(bool ratesDiffer) =>
        Diagnostic.Warning(
            "long_run_has_no_clock",
            "The long run is the same however fast everyone revises, so these data cannot identify the level of the clock's "
                + "rate. The estimates do not depend on it, and the speed of any path over time is assumed, not found."
                + (ratesDiffer ? " Differences between agents' rates are identified weakly, if at all." : "")
        );

    public static Diagnostic ByFormAlone(string? habit, bool limitsAttention, bool overlooksPeers)
    {
        string?[] contrasts =
        [
            !limitsAttention ? null
            : overlooksPeers ? "how often they attend to a peer from how much she sways them"
            : "what they overlook from what they dislike",
            habit is null ? null : $"the habit in {Words.Quote(habit)} from a lasting taste",
        ];
        return Diagnostic.Warning(
            "long_run_functional_form",
            "The long run shows what agents are on, and not how they came to it. So only the model's functional form tells "
                + $"{string.Join(", or ", contrasts.OfType<string>())}."
        );
    }

    public static Diagnostic FirstWaveAssumed(bool hasPeers) =>
        Diagnostic.Warning(
            "first_wave_assumed",
            "The first wave is taken as a draw from the long run, so each group must have been together, under the same model, "
                + "for long enough to forget how it began."
                + (hasPeers ? " Any likeness of peers in that wave counts as influence, though they may be like-minded." : "")
                + " Compare with the fit without [data] equilibrium."
        );

    public static Diagnostic FirstWaveRejected(double pValue) =>
        Diagnostic.Serious(
            "first_wave_not_in_equilibrium",
            $"The first wave and the later changes call for different parameters ({JointTest.Describe(pValue)}). The groups "
                + "were not in equilibrium, or the model is wrong, and the estimates mix the two. Remove [data] equilibrium.",
            ("p_value", pValue)
        );

    public static Diagnostic WavesLinked(double statistic, double pValue) =>
        Diagnostic.Serious(
            "draws_not_independent",
            $"Each wave resembles the one before it (z = {Words.Decimals(statistic, 2)}, {JointTest.Describe(pValue)}), so the "
                + "standard errors are too small. Either the waves are close enough to link, and [data] equilibrium should be "
                + "\"first_wave\" or removed, or agents have lasting traits that the model lacks. With many groups, "
                + "[estimation] cluster corrects the errors.",
            ("statistic", statistic),
            ("p_value", pValue)
        );

    public static Diagnostic SeenApart(int apart, int links) =>
        Diagnostic.Serious(
            "peers_seen_apart",
            $"In {Words.Count(apart)} of {Words.Count(links, "link")}, the two agents are never seen at the same time, so their "
                + "choices count as independent. If the times are those of interviews within one survey, give each survey one "
                + "time, or remove the column.",
            ("links", apart)
        );

    public static Diagnostic FewDraws(double draws, bool arePseudo) =>
        Diagnostic.Warning(
            "few_long_run_draws",
            (
                arePseudo
                    ? $"The choices fill only about {Words.Number(draws, 2)} circles of an agent and her peers"
                    : $"The data hold only {Words.Count((long)draws, "draw")} of a group from its long run"
            ) + ", which is too few to trust the standard errors.",
            ("draws", draws)
        );

    public static Diagnostic PeersUnseen(int unused, int seen) =>
        Diagnostic.Warning(
            "peers_unseen",
            $"Of {Words.Count(seen, "choice")}, {Words.Count(unused)} are not explained, since a peer's is missing. The "
                + "estimates hold if being seen has nothing to do with what one chose.",
            ("choices", unused)
        );

    public static Diagnostic NotSettled(int groups, int revisions) =>
        Diagnostic.Warning(
            "long_run_not_reached",
            $"In {Words.Count(groups, "large group")}, runs from different starts were still apart after "
                + $"{Words.Count(revisions)} revisions an agent. The simulated choices may reflect their start, and not the long "
                + "run.",
            ("groups", groups)
        );

    public static string NoMove(string agent, string from, string to) =>
        $"{agent} cannot move from {Words.Quote(from)} to {Words.Quote(to)}";

    public static string Cycles(string agent) =>
        $"{agent} goes round the alternatives more readily in one order than in the other";

    public static string Unequal(string agent, string peer, bool isMutual) =>
        isMutual
            ? $"{agent} and {peer} change each other's odds by different factors"
            : $"{agent} follows {peer}, who does not follow her";
}
