using Heed.Estimation;
using Heed.Numerics;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Selection;

namespace Heed.Identify;

/// <summary>Identifies the network, attention and preferences from choice probabilities, with no functional form.</summary>
public static class Nonparametric
{
    /// <summary>From the frequencies in a log or in snapshots. The model's formulas and the data's edges are not used.</summary>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static Analysis Identify(PeersModel model, RevisionData data, IdentifyOptions? options = null)
    {
        options = WithOwnChoice(options ?? new IdentifyOptions());
        return Run(FrequencySource.FromData(Plain(model.Rules), model.ClockRate, data, options), model, options);
    }

    /// <summary>From the frequencies in a log or in snapshots. The formulas only say which agents are of one type.</summary>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static Analysis Identify(SelectionModel model, RevisionData data, IdentifyOptions? options = null)
    {
        options = OfSelection(options);
        return Run(
            FrequencySource.FromData(Plain(model.Rules), model.ClockRate, data, options),
            (SelectionProblem)model.Bind(data),
            options
        );
    }

    /// <summary>From the model's exact probabilities: what an endless log would identify.</summary>
    /// <exception cref="InputException">The data, the parameters or the options cannot be used.</exception>
    public static Analysis IdentifyExact(
        PeersModel model,
        RevisionData data,
        IReadOnlyDictionary<string, double> parameters,
        IdentifyOptions? options = null,
        FitResult? earlier = null
    )
    {
        Plain(model.Rules);
        var problem = (PeersProblem)model.Bind(data, earlier);
        options = WithOwnChoice(options ?? new IdentifyOptions());
        var terms = new OwnAndPastTerms(model, problem.Community);
        if (terms.Beyond(options) is var (term, keys))
            throw InputException.AtKey(
                "identify",
                $"The formulas have {Words.Quote(term)}, which looks beyond the choices that identification holds constant.",
                keys is null ? "No history of a fixed length holds it: remove it." : $"Set [identify] {keys}, or remove it."
            );
        if (!options.LongRun && terms.OwnChoice is not null)
            options = options with { ConditionOnOwn = true };
        return Run(FrequencySource.FromModel(problem, data, parameters, options), model, options);
    }

    /// <inheritdoc cref="IdentifyExact(PeersModel, RevisionData, IReadOnlyDictionary{string, double}, IdentifyOptions?,
    /// FitResult?)"/>
    public static Analysis IdentifyExact(
        SelectionModel model,
        RevisionData data,
        IReadOnlyDictionary<string, double> parameters,
        IdentifyOptions? options = null,
        FitResult? earlier = null
    )
    {
        Plain(model.Rules);
        var problem = (SelectionProblem)model.Bind(data, earlier);
        options = OfSelection(options);
        return Run(FrequencySource.FromModel(problem, data, parameters, options), problem, options);
    }

    private static IdentifyOptions WithOwnChoice(IdentifyOptions options) =>
        options with
        {
            ConditionOnOwn = options.ConditionOnOwn || options.History > 0,
        };

    private static IdentifyOptions OfSelection(IdentifyOptions? options) =>
        options is { History: > 0 }
            ? throw InputException.AtKey(
                "identify.history",
                "The selection model has no history beyond the current choices.",
                "Leave it at 0."
            )
            : (options ?? new IdentifyOptions()) with { ConditionOnOwn = true };

    private static RevisionRules Plain(RevisionRules rules) =>
        rules.RandomKey is { } key
            ? throw InputException.AtKey(
                key,
                "Identification takes each agent's choice probabilities as given, and cannot allow for random effects.",
                "Remove random for this command."
            )
            : rules;

    private static Analysis Run(FrequencySource source, PeersModel model, IdentifyOptions options)
    {
        AgentResults[] readings = new PeersIdentifier(source, model, options).Run(
            new KnownLinks(options.Known, source.Community.Agents),
            new Workers(options)
        );
        return new IdentifyReport(readings, source, model, options).ToAnalysis();
    }

    private static Analysis Run(FrequencySource source, SelectionProblem problem, IdentifyOptions options) =>
        new SelectionIdentifier(source, problem.System.TypeOfAgent, options).Run();
}
