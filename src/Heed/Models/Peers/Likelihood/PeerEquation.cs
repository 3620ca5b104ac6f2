using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>Attention or utility, as a formula or a table, bound to the peers who act through its channel.</summary>
internal sealed class PeerEquation : BoundEquation
{
    private const string PeersLastName = "peers_last";

    private readonly IReadOnlyList<double>? table;
    private readonly List<(double Span, int Slot)> recent = [];
    private readonly List<(int Length, int Slot)> peersLast = [];
    private readonly List<(int Layer, bool IsShare, int Slot)> layered = [];

    public PeerEquation(
        Channels channel,
        string? formula,
        IReadOnlyList<double>? table,
        RandomEffects? random,
        Community community,
        int firstParameter,
        Description description
    )
        : base(
            channel == Channels.Attention ? "attention" : "utility",
            firstParameter,
            description,
            table is null ? "formula" : "table"
        )
    {
        (Channel, this.table, Community) = (channel, table, community);
        Network = community.Network.Through(channel);
        Alternative = Scope.DefineCategory("alternative", new Labels(community.Alternatives.Skip(1)));
        Agent = Scope.DefineCategory("agent", community.Agents.Labels);
        LinkTable links = community.Timeline.Links;
        Peers = Scope.DefineNumber("peers", links.IsWeighted ? null : Counts());
        PeerShare = Scope.DefineNumber("peer_share");
        Current = Scope.DefineNumber("current", [0, 1]);
        Latest = Scope.DefineNumber("latest", [0, 1]);
        Scope.DefineFunction("recent", (argument, slot) => recent.Add((SpanOf(argument), slot)));
        Scope.DefineFunction(PeersLastName, (argument, slot) =>
            peersLast.Add((OwnVariables.LengthOf(PeersLastName, argument, Scope.Key), slot))
        );
        OwnChoices = new OwnVariables(Scope, community.Alternatives);
        foreach (Variable count in (ReadOnlySpan<Variable>)[Peers, PeerShare])
        {
            Scope.DefineFunction(count.Name, (argument, slot) =>
                layered.Add((LayerArgument.Read(argument, links, Scope.Key), count == PeerShare, slot))
            );
        }
        Covariates = Scope.AddTable(community.Agents.Table);
        AddTimeline(community.Timeline);
        if (table is null)
        {
            Bind(formula!);
        }
        else
        {
            CheckTable(table, formula);
            Design = new Design(Scope.Key, Peers, table.Count);
            description.Specification[Scope.Key] = $"by the number of peers, {Words.Count(table.Count)} entries";
        }
        AddEffects(random, Alternative, community.Effects);
        if (IsTable && Effects.AreAny)
            throw InputException.AtKey(
                Effects.Key,
                "A table cannot have random effects.",
                "Write it as formula = \"0 + C(peers)\"."
            );
        UsesLatest = Design.Uses(Latest);
        foreach (CovariateTable covariates in Time.Tables.Where(covariates => covariates.HasRowsFor(0)))
            Scope.Warn(RevisionText.DefaultRowsIgnored(covariates.Table.Origin.Name, community.Alternatives[0]));
    }

    public Channels Channel { get; }

    public Community Community { get; }

    /// <summary>The links that act through this equation.</summary>
    public Network Network { get; }

    public Covariates Covariates { get; }

    public bool IsTable => table is not null;

    public bool UsesLatest { get; }

    public Variable Alternative { get; }

    public Variable Agent { get; }

    public Variable Peers { get; }

    public Variable PeerShare { get; }

    public Variable Current { get; }

    public Variable Latest { get; }

    /// <summary>Each recent(span) of the formula, with its slot.</summary>
    public List<(double Span, int Slot)> Recent => recent;

    /// <summary>Each peers_last(length) of the formula, with its slot.</summary>
    public List<(int Length, int Slot)> PeersLast => peersLast;

    public OwnVariables OwnChoices { get; }

    /// <summary>The variables of the formula that look at the past, by name.</summary>
    public IEnumerable<string> HistoryTerms =>
        [
            .. UsesLatest ? [Latest.Name] : (string[])[],
            .. recent.Select(_ => "recent"),
            .. peersLast.Select(_ => PeersLastName),
            .. OwnChoices.PastTerms,
        ];

    /// <summary>Each peers('layer') and peer_share('layer') of the formula, with its slot.</summary>
    public List<(int Layer, bool IsShare, int Slot)> Layered => layered;

    public IEnumerable<Parameter> Parameters =>
        Design.Columns.Select(
            (name, column) =>
                IsTable && Channel == Channels.Attention
                    ? new Parameter($"{Name}.{name}")
                    {
                        Start = 0.5,
                        Lower = 0,
                        Upper = 1,
                        Listed = table![column],
                    }
                    : new Parameter($"{Name}.{name}") { Listed = table?[column] }
        );

    /// <summary>Whether a column's term depends on what she or her peers did earlier.</summary>
    public bool ReadsHistory(int column) => Design.VariablesOf(column).Any(one => IsPeersPast(one) || OwnChoices.IsOfPast(one));

    /// <summary>
    /// The chances of considering and of overlooking, from the attention index. A table holds the chance itself.
    /// </summary>
    public (double Attention, double Neglect) Chances(double index) => IsTable ? (index, 1 - index) : Logistic.Split(index);

    protected override bool IsPeerVariable(Variable variable) =>
        variable == Peers || variable == PeerShare || IsPeersPast(variable) || layered.Exists(one => one.Slot == variable.Slot);

    // Where links come and go, no agent may ever have all her peers at once.
    private IEnumerable<double> Counts()
    {
        int most = Network.LargestDegree;
        if (!Community.Timeline.HasPlainPeers)
        {
            LinkSpells spells = Community.Timeline.Spells;
            int MostOf(int agent) =>
                spells
                    .Of(agent)
                    .ToArray()
                    .Select(spell => spells.Total(agent, spells.ViewOf(Channel), spell.Start).Peers)
                    .DefaultIfEmpty()
                    .Max();
            most = Enumerable.Range(0, Network.Agents).Max(MostOf);
        }
        for (int count = 0; count <= most; count++)
            yield return count;
    }

    private bool IsPeersPast(Variable variable) =>
        variable == Latest
        || recent.Exists(entry => entry.Slot == variable.Slot)
        || peersLast.Exists(entry => entry.Slot == variable.Slot);

    private double SpanOf(Expression argument) =>
        argument is Expression.Number { Value: > 0 and var span }
            ? span
            : throw InputException.AtKey(
                Scope.Key,
                $"recent({argument.Text}) has no valid span.",
                "Give a length of time above 0, as in recent(7)."
            );

    private void CheckTable(IReadOnlyList<double> entries, string? formula)
    {
        if (formula is not null)
            throw InputException.AtKey(Scope.Key, $"[{Name}] has both a formula and a table.", "Keep one of them.");
        if (Community.Timeline.Links.IsWeighted)
            throw InputException.AtKey(
                Scope.Key,
                "A table needs counts of peers, but the links have weights.",
                "Use a formula, or remove [network] weight."
            );
        if (entries.Count == 0 || !entries.All(double.IsFinite))
            throw InputException.AtKey(
                Scope.Key,
                "The table needs finite entries.",
                "List a value for 0 peers, for 1 peer, and so on."
            );
        if (Channel == Channels.Attention && entries.Any(entry => entry is < 0 or > 1))
            throw InputException.AtKey(Scope.Key, "The attention table holds probabilities.", "Keep every entry from 0 to 1.");
    }
}
