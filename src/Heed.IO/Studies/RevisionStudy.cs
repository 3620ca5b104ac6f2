using Heed.Estimation;
using Heed.Results;
using Heed.Revisions;
using Heed.Simulation;

namespace Heed.IO.Studies;

/// <summary>The commands that the peers and the selection model answer alike.</summary>
internal abstract class RevisionStudy(ModelFile file, bool hasChannels) : Study(file)
{
    protected RevisionSections Sections { get; } = new(file, hasChannels);

    private LongRunSections LongRun { get; } = new(file);

    public override Problem Bind(FitResult? earlier) => Bind(Sections.ReadData(), earlier);

    public override SimulatedStudy Simulate(
        IReadOnlyDictionary<string, double> parameters,
        RunOptions options,
        FitResult? earlier
    )
    {
        SimulationOptions design = options.Onto(Sections.Simulation);
        RevisionProblem problem = Bind(Prepare(Sections.ReadData(), design), earlier);
        (RevisionData data, IReadOnlyDictionary<string, double> truth) = RevisionSimulator.Run(problem, parameters, design);
        return RevisionSections.ToStudy(data, truth, problem.Description.Warnings);
    }

    public override Analysis? Answer(Question question, Premises premises) =>
        question switch
        {
            Question.Equilibrium => Bind(Sections.ReadData(), premises.Fit)
                .Equilibrium(premises.Parameters, premises.Fit, premises.Options.Onto(LongRun.Equilibrium)),
            Question.WhatIf => Bind(Sections.ReadData(), premises.Fit)
                .WhatIf(premises.Parameters, premises.Fit, LongRun.ReadScenarios(), premises.Options.Onto(LongRun.WhatIf)),
            _ => null,
        };

    protected abstract RevisionProblem Bind(RevisionData data, FitResult? earlier);

    /// <summary>The data to simulate on.</summary>
    protected virtual RevisionData Prepare(RevisionData data, SimulationOptions design) =>
        RevisionSimulator.Prepare(data, design);
}
