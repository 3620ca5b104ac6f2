using Heed.Estimation;
using Heed.Identify;
using Heed.IO.Toml;
using Heed.Peers;
using Heed.Results;
using Heed.Revisions;
using Heed.Search;
using Heed.Simulation;

namespace Heed.IO.Studies;

/// <summary>A model file with model = "peers".</summary>
internal sealed class PeersStudy : RevisionStudy
{
    private readonly PeersModel model;

    public PeersStudy(ModelFile file)
        : base(file, hasChannels: true)
    {
        file.ReadHeaders("channel", "ranking");
        Section attention = file.Root.Child("attention"),
            utility = file.Root.Child("utility");
        model = new PeersModel(Sections.Alternatives)
        {
            Attention = attention.Text("formula"),
            AttentionTable = attention.Numbers("table"),
            Utility = utility.Text("formula"),
            UtilityTable = utility.Numbers("table"),
            Rule = utility.Choice("rule", ("logit", ChoiceRule.Logit), ("ranking", ChoiceRule.Ranking)) ?? ChoiceRule.Logit,
            DefaultLast = utility.Choice("default", ("last", true)) ?? false,
            AttentionRandom = RandomSection.Read(attention),
            UtilityRandom = RandomSection.Read(utility),
            ClockRandom = RandomSection.Read(file.Root.Child("clock")),
            Clock = Sections.ClockFormula,
            ClockRate = Sections.ClockRate,
            Draws = Sections.Draws,
            ExactStates = Sections.ExactStates,
            Forbid = Sections.Forbid,
            Available = Sections.Available,
            SharedClock = Sections.SharedClock,
        };
    }

    protected override RevisionProblem Bind(RevisionData data, FitResult? earlier) => model.Bind(data, earlier);

    protected override Problem Bind(NetworkSearch search, RevisionData data) => search.Bind(model, data);

    protected override Analysis Identify(RevisionData data, IdentifyOptions options, QuestionInputs? exactAt) =>
        exactAt is null
            ? Nonparametric.Identify(model, data, options)
            : Nonparametric.IdentifyExact(model, data, exactAt.Parameters, options, exactAt.Fit);

    protected override RevisionData Prepare(RevisionData data, SimulationOptions design) =>
        PeersSimulator.Prepare(model, data, design);
}
