using Heed.Estimation;
using Heed.IO.Toml;
using Heed.Peers;

namespace Heed.IO.Studies;

/// <summary>A model file with model = "peers".</summary>
[Model("peers")]
internal sealed class PeersStudy : Study
{
    private readonly RevisionSections sections;
    private readonly PeersModel model;

    public PeersStudy(ModelFile file)
        : base(file)
    {
        sections = new RevisionSections(file, hasChannels: true);
        file.ReadHeaders("channel", "ranking");
        Section attention = file.Root.Child("attention"),
            utility = file.Root.Child("utility");
        model = new PeersModel(sections.Alternatives)
        {
            Attention = attention.Text("formula"),
            AttentionTable = attention.Numbers("table"),
            Utility = utility.Text("formula"),
            UtilityTable = utility.Numbers("table"),
            Rule = utility.Choice("rule", ("logit", ChoiceRule.Logit), ("ranking", ChoiceRule.Ranking)) ?? ChoiceRule.Logit,
            DefaultLast = utility.Choice("default", ("last", true)) ?? false,
            Clock = sections.ClockFormula,
            ClockRate = sections.ClockRate,
        };
    }

    public override Problem Bind(FitResult? earlier) => model.Bind(sections.ReadData(), earlier);

    public override SimulatedStudy Simulate(
        IReadOnlyDictionary<string, double> parameters,
        RunOptions options,
        FitResult? earlier
    )
    {
        var (data, truth, warnings) = PeersSimulator.Simulate(
            model,
            parameters,
            options.Onto(sections.Simulation),
            sections.ReadData(),
            earlier
        );
        return RevisionSections.ToStudy(data, truth, warnings);
    }
}
