using Heed.Choice;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>
/// A response of the peers model: each option, in the order that the rule takes them, with its two design rows; and last,
/// <see cref="Options.Stay"/>.
/// </summary>
internal sealed class PeersResponses(PeersSystem system) : IResponses
{
    private const int Width = 3;

    private readonly PeersSystem system = system;
    private readonly AgentState view = new(system);
    private readonly TupleIndex index = new(Width * system.OptionCount + 1);
    private readonly long[] key = new long[Width * system.OptionCount + 1];
    private readonly DistinctRows? attentionRows = RowsOf(system.Attention);
    private readonly DistinctRows? utilityRows = RowsOf(system.Utility);

    public bool PeersJustChose { get; init; }

    public int Find(int agent, int[] choices, double time)
    {
        view.Begin(agent, choices, time);
        if (PeersJustChose)
        {
            view.Attention?.CountAllAsRecent();
            view.Utility?.CountAllAsRecent();
        }

        return Intern();
    }

    public int Find(int agent, History history, double time)
    {
        view.Begin(agent, history, time);
        return Intern();
    }

    public IResponder At(double[] parameters) => new Responder(this, parameters);

    public void AddMoments(CrossProducts moments, double[] usage)
    {
        (var attention, var utility) = (new double[attentionRows?.Count ?? 1], new double[utilityRows?.Count ?? 1]);
        for (int response = 0; response < usage.Length; response++)
        {
            for (int k = 0; k < system.OptionCount; k++)
            {
                if (OptionOf(response, k).UtilityRow == Situation.Closed)
                    continue;
                attention[OptionOf(response, k).AttentionRow] += usage[response];
                utility[OptionOf(response, k).UtilityRow] += usage[response];
            }
        }
        attentionRows?.AddMoments(moments, attention);
        utilityRows?.AddMoments(moments, utility);
    }

    private static DistinctRows? RowsOf(PeerEquation? equation) =>
        equation is null ? null : new(equation.Design, equation.FirstParameter);

    private int Intern()
    {
        int[] order = system.OrderOf(view.Agent);
        key[^1] = view.StayIn(order);
        for (int k = 0; k < order.Length; k++)
        {
            key[Width * k] = order[k];
            key[Width * k + 1] = RowOf(attentionRows, view.Attention, order[k]);
            key[Width * k + 2] = RowOf(utilityRows, view.Utility, order[k]);
        }
        return index.Intern(key);
    }

    private int RowOf(DistinctRows? rows, PeerCounts? counts, int alternative) =>
        view.IsClosed(alternative) ? Situation.Closed
        : rows is null ? 0
        : rows.Intern(counts!.Variables(alternative, view.Current)) is var row and >= 0 ? row
        : throw counts.NotFinite();

    private (int Alternative, int AttentionRow, int UtilityRow) OptionOf(int response, int k)
    {
        ReadOnlySpan<long> packed = index[response].Slice(Width * k, Width);
        return ((int)packed[0], (int)packed[1], (int)packed[2]);
    }

    private sealed class Responder(PeersResponses responses, double[] parameters) : IResponder
    {
        private readonly PeersSystem system = responses.system;
        private readonly IChoiceRule rule = responses.system.NewRule();
        private readonly Options options = new(responses.system.OptionCount);
        private readonly double[] byOption = new double[responses.system.OptionCount];

        public void Probabilities(int response, Span<double> probabilities)
        {
            Load(response);
            probabilities[0] = rule.Probabilities(options, byOption);
            for (int k = 0; k < options.Count; k++)
                probabilities[responses.OptionOf(response, k).Alternative] = byOption[k];
        }

        public void AddGradient(int response, ReadOnlySpan<double> weights, double[] gradient)
        {
            Load(response);
            for (int target = Options.Default; target < options.Count; target++)
            {
                double weight = weights[target == Options.Default ? 0 : responses.OptionOf(response, target).Alternative];
                if (weight == 0)
                    continue;
                rule.Probability(options, target);
                for (int k = 0; k < options.Count; k++)
                {
                    (_, int attentionRow, int utilityRow) = responses.OptionOf(response, k);
                    if (utilityRow == Situation.Closed)
                        continue;
                    double link = system.Attention is { IsTable: true } ? 1 : options.Attention[k] * options.Neglect[k];
                    responses.attentionRows?.AddTo(gradient, attentionRow, weight * (options.AttentionSlope[k] * link));
                    responses.utilityRows?.AddTo(gradient, utilityRow, weight * options.UtilitySlope[k]);
                }
            }
        }

        private void Load(int response)
        {
            options.Stay = (int)responses.index[response][^1];
            for (int k = 0; k < options.Count; k++)
            {
                (int alternative, int attentionRow, int utilityRow) = responses.OptionOf(response, k);
                if (utilityRow == Situation.Closed)
                {
                    (options.Attention[k], options.Neglect[k], options.Utility[k]) = (0, 1, 0);
                    continue;
                }
                (options.Attention[k], options.Neglect[k]) = system.KnownChances(alternative)
                    ?? system.Attention!.Chances(responses.attentionRows!.Index(attentionRow, parameters));
                options.Utility[k] = responses.utilityRows?.Index(utilityRow, parameters) ?? 0;
            }
        }
    }
}
