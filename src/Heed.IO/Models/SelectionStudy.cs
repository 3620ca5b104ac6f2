using Heed.Estimation;
using Heed.Identify;
using Heed.Results;
using Heed.Revisions;
using Heed.Search;
using Heed.Selection;
using Heed.Simulation;

namespace Heed.IO.Studies;

/// <summary>A model file with model = "selection".</summary>
internal sealed class SelectionStudy : RevisionStudy
{
    private readonly SelectionModel model;

    public SelectionStudy(ModelFile file)
        : base(file, hasChannels: false) =>
        model = new SelectionModel(Sections.Alternatives)
        {
            Selection = file.Root.Child("selection").Text("formula"),
            Utility = file.Root.Child("utility").Text("formula"),
            SelectionRandom = RandomSection.Read(file.Root.Child("selection")),
            UtilityRandom = RandomSection.Read(file.Root.Child("utility")),
            ClockRandom = RandomSection.Read(file.Root.Child("clock")),
            Clock = Sections.ClockFormula,
            ClockRate = Sections.ClockRate,
            Draws = Sections.Draws,
            ExactStates = Sections.ExactStates,
            Forbid = Sections.Forbid,
            Available = Sections.Available,
            SharedClock = Sections.SharedClock,
        };

    protected override RevisionProblem Bind(RevisionData data, FitResult? earlier) => model.Bind(data, earlier);

    protected override Problem Bind(NetworkSearch search, RevisionData data) => search.Bind(model, data);

    protected override Analysis Identify(RevisionData data, IdentifyOptions options, QuestionInputs? exactAt) =>
        exactAt is null
            ? Nonparametric.Identify(model, data, options)
            : Nonparametric.IdentifyExact(model, data, exactAt.Parameters, options, exactAt.Fit);

    protected override RevisionData Prepare(RevisionData data, SimulationOptions design) =>
        RevisionSimulator.Prepare(model.Rules, data, design);
}
