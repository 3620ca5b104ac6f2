using Heed.Diagnostics;
using Heed.Formulas;

namespace Heed.Estimation;

/// <summary>
/// The fair rival of a model with attention: full attention, with the terms that only attention had moved into utility. Dropping
/// them along with attention loses whenever they matter at all, through either channel.
/// </summary>
internal sealed class AttentionAsUtility
{
    /// <summary>Joins the formulas. Where attention applies to some rows only, a 0/1 column marks those.</summary>
    public AttentionAsUtility(string attention, string utility, string? marker = null)
    {
        (Formula noticing, Formula liking) = (new(attention, "attention.formula"), new(utility, "utility.formula"));
        Term[] moved = [.. noticing.Terms.ExceptBy(liking.Terms.Select(term => term.Identity), term => term.Identity)];
        static string Written(Expression factor) => factor is Expression.Name ? $"`{factor.Text}`" : factor.Text;
        string[] marked = marker is null ? [] : [$"`{marker}`"];
        IEnumerable<string> added = moved.Select(term => string.Join(':', term.Factors.Select(Written).Concat(marked)));
        Formula = string.Join(" + ", [utility, .. marked, .. added]);
        Terms = moved.Length > 0 ? Words.List(moved.Select(term => Words.Quote(term.Text)), most: 6) : "attention's constant";
        AddsTerms = moved.Length + marked.Length > 0;
    }

    /// <summary>The rival's utility.</summary>
    public string Formula { get; }

    /// <summary>The terms that it gains, for a sentence.</summary>
    public string Terms { get; }

    public bool AddsTerms { get; }

    /// <summary>The warning for a rival that wins.</summary>
    public Diagnostic Warning => ComparisonText.FullAttentionWins(Terms);

    /// <summary>The settings of the first fit that apply to the rival's parameters.</summary>
    public static FitOptions OptionsFor(IEnumerable<string> names, FitOptions options)
    {
        HashSet<string> known = [.. names.Select(Words.Squeezed)];
        Dictionary<string, T> Known<T>(IReadOnlyDictionary<string, T> settings) =>
            settings.Where(entry => known.Contains(Words.Squeezed(entry.Key))).ToDictionary();
        return options with { Start = Known(options.Start), Fixed = Known(options.Fixed), Bounds = Known(options.Bounds) };
    }

    /// <summary>Neither model contains the other, so AIC decides.</summary>
    public static bool Wins(double logLikelihood, int parameters, FitResult fit) => 2 * parameters - 2 * logLikelihood <= fit.Aic;

    /// <summary>The finding that sets the rival beside the fit.</summary>
    public Diagnostic Describe(string rival, double logLikelihood, int parameters, FitResult fit) =>
        ComparisonText.AttentionInUtility(rival, Terms, logLikelihood, parameters, fit, Wins(logLikelihood, parameters, fit));
}
