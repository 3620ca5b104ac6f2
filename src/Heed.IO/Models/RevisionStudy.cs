using Heed.Estimation;
using Heed.Identify;
using Heed.Results;
using Heed.Revisions;
using Heed.Search;
using Heed.Simulation;

namespace Heed.IO.Studies;

/// <summary>The commands that the peers and the selection model answer alike.</summary>
internal abstract class RevisionStudy(ModelFile file, bool hasChannels) : ModelStudy(file)
{
    public bool SharesClock => Sections.SharedClock;

    protected RevisionSections Sections { get; } = new(file, hasChannels);

    private LongRunSections LongRun { get; } = new(file);

    private NetworkSection Network { get; } = new(file);

    private IdentifySection Identification { get; } = new(file, hasChannels);

    public override Problem Bind(FitResult? earlier) =>
        Network.Search(earlier) is { } search ? Bind(search, Sections.ReadData()) : Bind(Sections.ReadData(), earlier);

    public override SimulatedData Simulate(
        IReadOnlyDictionary<string, double> parameters,
        RunOptions options,
        FitResult? earlier
    )
    {
        SimulationOptions design = options.Onto(Sections.Simulation);
        RevisionProblem problem = Bind(Prepare(FoundLinks.Apply(Sections.ReadData(), earlier), design), earlier);
        (RevisionData data, IReadOnlyDictionary<string, double> truth) = RevisionSimulator.Run(problem, parameters, design);
        return RevisionSections.ToStudy(data, truth, problem.Description.Warnings);
    }

    public override Analysis? Answer(Question question, QuestionInputs inputs) =>
        question switch
        {
            Question.Equilibrium => Bind(DataWithLinks(inputs.Fit), inputs.Fit)
                .Equilibrium(inputs.Parameters, inputs.Fit, inputs.Options.Onto(LongRun.Equilibrium)),
            Question.WhatIf => Bind(DataWithLinks(inputs.Fit), inputs.Fit)
                .WhatIf(inputs.Parameters, inputs.Fit, LongRun.ReadScenarios(), inputs.Options.Onto(LongRun.WhatIf)),
            Question.Identify => Identification.IsExact(Sections.ReadData())
                ? Identify(DataWithLinks(inputs.Fit), Identification.Options(inputs), inputs)
                : Identify(Sections.ReadData(), Identification.Options(inputs), null),
            _ => null,
        };

    protected abstract RevisionProblem Bind(RevisionData data, FitResult? earlier);

    protected abstract Problem Bind(NetworkSearch search, RevisionData data);

    /// <summary>Identifies from the data's choices or, given parameters, from the model's exact probabilities.</summary>
    protected abstract Analysis Identify(RevisionData data, IdentifyOptions options, QuestionInputs? exactAt);

    /// <summary>The data with their network, which must come from a fit where the model file asks for a search.</summary>
    protected RevisionData DataWithLinks(FitResult? fit) =>
        Network.Search(fit) is null ? FoundLinks.Apply(Sections.ReadData(), fit) : throw SearchProblem.NeedsLinks;

    /// <summary>The data to simulate on.</summary>
    protected abstract RevisionData Prepare(RevisionData data, SimulationOptions design);
}
