using Heed.Data;
using Heed.Estimation;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>Attention or utility, as a formula or a table, bound to the peers who act through its channel.</summary>
internal sealed class PeerEquation : BoundEquation
{
    private readonly IReadOnlyList<double>? table;
    private readonly List<(double Span, int Slot)> recent = [];

    public PeerEquation(
        Channels channel,
        string? formula,
        IReadOnlyList<double>? table,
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
        Peers = Scope.DefineNumber("peers", Enumerable.Range(0, Network.LargestDegree + 1).Select(count => (double)count));
        PeerShare = Scope.DefineNumber("peer_share");
        Current = Scope.DefineNumber("current", [0, 1]);
        Latest = Scope.DefineNumber("latest", [0, 1]);
        Scope.DefineFunction("recent", (argument, slot) => recent.Add((SpanOf(argument), slot)));
        Covariates = Scope.AddTable(community.Agents.Table);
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
        UsesLatest = Design.Uses(Latest);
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

    /// <summary>Whether a column's term depends on what peers did earlier.</summary>
    public bool ReadsHistory(int column) => Design.VariablesOf(column).Any(IsHistory);

    /// <summary>
    /// The chances of considering and of overlooking, from the attention index. A table holds the chance itself.
    /// </summary>
    public (double Attention, double Neglect) Chances(double index) => IsTable ? (index, 1 - index) : Logistic.Split(index);

    protected override bool IsPeerVariable(Variable variable) =>
        variable == Peers || variable == PeerShare || IsHistory(variable);

    private bool IsHistory(Variable variable) => variable == Latest || recent.Exists(entry => entry.Slot == variable.Slot);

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
