using Heed.Custom;
using Heed.Estimation;
using Heed.IO.Studies;
using Heed.Results;

namespace Heed.IO;

/// <summary>
/// A model file with its data. It does all that the tool does, with the same verbs for every model. Each verb throws an
/// <see cref="InputException"/> with the file and the line where the input cannot be used.
/// </summary>
public sealed class Study
{
    private readonly StudyContext context;

    internal Study(StudyContext context) => this.context = context;

    /// <summary>The model's name, such as "peers".</summary>
    public string Model => Definition.Model;

    /// <summary>The fit given to <see cref="At(FitResult)"/>; null where the verbs use [parameters] and [fixed].</summary>
    public FitResult? Earlier => context.Earlier;

    internal ModelStudy Definition => context.Definition;

    /// <summary>Reads a model file. Its data files are read when first needed.</summary>
    public static Study Open(string path, CancellationToken cancellation = default) => Open(path, [], cancellation);

    /// <summary>Reads a model file that may name a model of your own.</summary>
    public static Study Open(string path, IEnumerable<CustomModel> customModels, CancellationToken cancellation = default) =>
        new(new StudyContext(ModelStudy.Open(new ModelFile(path, cancellation), [.. customModels])));

    /// <summary>
    /// The same study at a fit's estimates, with its categories, links and uncertainty. For <see cref="Fit"/> it is only a start.
    /// </summary>
    public Study At(FitResult fit) => new(context.At(fit, null));

    /// <summary>The same at a stored fit: a fit.json, or its folder.</summary>
    public Study At(string path) => new(context.At(FitFile.Read(FitFile.PathAt(path)), FitFile.PathAt(path)));

    /// <summary>Says what the data hold and what they cannot identify. Fits nothing.</summary>
    public DataCheck Check(RunOptions? options = null) =>
        context.Locating(() => Definition.Bind(Earlier).Check(context.FitOptions(options)).After(context.Notes));

    /// <summary>
    /// Estimates the parameters, with the errors that the file asks for. A bootstrap takes <see cref="ReplicationOptions"/>.
    /// </summary>
    public FitResult Fit(RunOptions? options = null) => FitShard(Shard.Whole, options).Fit!;

    /// <summary>Fits, and runs one part of the bootstrap. <see cref="ShardResult.Merge"/> joins the parts.</summary>
    public ShardResult FitShard(Shard shard, RunOptions? options = null) =>
        context.Locating(() => new StudyFit(context, ReplicationOptions.From(options, shard), shard).Run());

    /// <summary>Simulates and refits many times, as [montecarlo] says. It takes <see cref="ReplicationOptions"/>.</summary>
    public Analysis MonteCarlo(RunOptions? options = null) => MonteCarloShard(Shard.Whole, options).MonteCarlo!;

    /// <summary>Runs one part of the Monte Carlo study. <see cref="ShardResult.Merge"/> joins the parts.</summary>
    public ShardResult MonteCarloShard(Shard shard, RunOptions? options = null) =>
        context.Locating(() => StudyMonteCarlo.Run(context, ReplicationOptions.From(options, shard), shard));

    /// <summary>The log-likelihood and its gradient. Without options it has the fit's seed, and so the fit's draws.</summary>
    public Evaluation Evaluate(RunOptions? options = null) =>
        context.Locating(() =>
        {
            options ??= Earlier?.Seed is { } seed ? new RunOptions { Seed = seed } : null;
            Evaluation found = Definition.Bind(Earlier).Evaluate(context.Values, options);
            return found.Of(found.Model, found.Point, context.Notes.Union(found.Diagnostics));
        });

    /// <summary>Makes new data, as [simulate] says or on the study's own.</summary>
    public SimulatedStudy Simulate(RunOptions? options = null) =>
        context.Locating(() => new SimulatedStudy(context, options ?? new RunOptions()));

    /// <summary>Attention and choice probabilities in the table "predictions", with whatever else the model forecasts.</summary>
    public Analysis Predict(RunOptions? options = null) => Ask(Question.Predict, options);

    /// <summary>Compares the [[scenario]] tables with the baseline.</summary>
    public Analysis WhatIf(RunOptions? options = null) => Ask(Question.WhatIf, options);

    /// <summary>The long-run distribution of choices, for peers and selection.</summary>
    public Analysis Equilibrium(RunOptions? options = null) => Ask(Question.Equilibrium, options);

    /// <summary>What the choices show with no functional form, for peers, selection, adoption and menu.</summary>
    public Analysis Identify(RunOptions? options = null) => Ask(Question.Identify, options);

    /// <summary>How many and which products to recommend, for menus.</summary>
    public Analysis Recommend(RunOptions? options = null) => Ask(Question.Recommend, options);

    /// <summary>
    /// The peer effect as given, with period, group and agent effects, and on placebo networks; and what would explain it away.
    /// </summary>
    public Analysis Robust(RunOptions? options = null) =>
        context.Locating(() => AnswerTo("robust", new RobustStudy(Definition, context.FitOptions(options)).Run()));

    private Analysis AnswerTo(string command, Analysis analysis) =>
        analysis with { Command = command, CodedWarnings = [.. context.Notes.Union(analysis.CodedWarnings)] };

    private Analysis Ask(Question question, RunOptions? options) =>
        context.Locating(() =>
        {
            string command = question.ToString().ToLowerInvariant();
            QuestionInputs inputs = context.Inputs(options ?? new RunOptions());
            Analysis analysis =
                (question == Question.Predict ? Definition.Predict(inputs) : Definition.Answer(question, inputs))
                ?? throw InputException.AtKey(
                    "model",
                    $"The {Model} model has no command {Words.Quote(command)}.",
                    "See heed --help for the models of each."
                );
            return AnswerTo(command, analysis);
        });
}
