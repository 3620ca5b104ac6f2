using Heed.Choice;
using Heed.Numerics;

namespace Heed.Peers;

/// <summary>
/// The chances of considering and of choosing an alternative with 0, 1, ... of one equation's peers on it, as means over the
/// alternatives and over every agent who has such peers. She and her other peers are on the default. She keeps her own degree,
/// and with too few peers has them all on the alternative. Each peer has the mean weight of hers, alternatives that she cannot
/// take from the default are left out, and the world is as it is at the end.
/// </summary>
internal sealed class PeerCurve(PeersSystem system, PeerEquation equation, int[] agents, int mostPeers)
{
    private readonly int[] onDefault = new int[system.Community.Agents.Count];

    public PeerEquation Equation => equation;

    public int[] Agents => agents;

    public int MostPeers => mostPeers;

    /// <summary>The number of the alternatives that an agent can take from the default, at the end.</summary>
    public static int OpenOptions(PeersSystem system, int agent) =>
        Enumerable.Range(1, system.OptionCount).Count(v => system.Community.IsOpen(agent, 0, v, system.Community.Now));

    /// <summary>The number of an agent's peers in an equation at the end, and their weight.</summary>
    public static (int Peers, double Weight) PeersOf(PeerEquation equation, int agent) =>
        equation.Community.Timeline is { HasPlainPeers: false, Spells: var spells }
            ? spells.Total(agent, spells.ViewOf(equation.Channel), equation.Community.Now)
            : (equation.Network.Degree(agent), equation.Network.Degree(agent));

    /// <summary>The weighted mean of <see cref="At"/> over the same model with other random effects.</summary>
    public (double Value, double[] Gradient)[] Over(
        (PeersSystem System, double Weight)[] mixture,
        double[] point,
        Workers workers
    )
    {
        PeerCurve Under(PeersSystem other) =>
            new(other, other.Equations.Single(one => one.Name == equation.Name), agents, mostPeers);
        (double Value, double[] Gradient)[][] each = Array.ConvertAll(mixture, one => Under(one.System).At(point, workers));
        double[] weights = Array.ConvertAll(mixture, one => one.Weight);
        (double, double[]) Mean(int k) =>
            (
                Dense.Dot(weights, Array.ConvertAll(each, curve => curve[k].Value)),
                Dense.Combine(Array.ConvertAll(each, curve => curve[k].Gradient), weights, point.Length)
            );
        return [.. Enumerable.Range(0, each[0].Length).Select(Mean)];
    }

    /// <summary>The chances of considering, then those of choosing, each with its gradient.</summary>
    public (double Value, double[] Gradient)[] At(double[] parameters, Workers workers)
    {
        int width = 1 + parameters.Length;
        var sums = new double[2 * (mostPeers + 1) * width];
        workers.Sum(Agents.Length, 256, sums, (from, to, part) =>
        {
            var decision = new Decision(system, parameters);
            foreach (int agent in Agents.AsSpan(from, to - from))
                Add(decision, agent, part, width);
            return 0;
        });
        double terms = Agents.Sum(agent => OpenOptions(system, agent));
        return [.. Dense.Scaled(sums, 1 / terms).Chunk(width).Select(mean => (mean[0], mean[1..]))];
    }

    private void Add(Decision decision, int agent, double[] sums, int width)
    {
        decision.Begin(agent, onDefault);
        (int degree, double weight) = PeersOf(equation, agent);
        for (int option = 0; option < system.OptionCount; option++)
        {
            for (int peers = 0; peers <= mostPeers && decision.IsOpen(option); peers++)
            {
                decision.Put(equation, option, Math.Min(peers, degree) * weight / degree);
                decision.AddConsidered(option, sums.AsSpan(peers * width, width));
                decision.AddChosen(option, sums.AsSpan((mostPeers + 1 + peers) * width, width));
            }
            decision.Put(equation, option, 0);
        }
    }

    /// <summary>
    /// One agent's options with their design rows. Each sum that it adds to is a value followed by its gradient.
    /// </summary>
    private sealed class Decision(PeersSystem system, double[] parameters)
    {
        private readonly AgentState view = new(system);
        private readonly IChoiceRule rule = system.NewRule();
        private readonly Options options = new(system.OptionCount);
        private readonly Rows? attention = system.Attention is null ? null : new(system.Attention, system.OptionCount);
        private readonly Rows? utility = system.Utility is null ? null : new(system.Utility, system.OptionCount);

        public void Begin(int agent, int[] choices)
        {
            view.Begin(agent, choices, system.Community.Now);
            view.Load(options, parameters);
            for (int option = 0; option < system.OptionCount; option++)
            {
                foreach (PeerEquation equation in system.Equations)
                    Put(equation, option, 0);
            }
        }

        public bool IsOpen(int option) => !view.IsClosed(system.OrderOf(view.Agent)[option]);

        public void Put(PeerEquation equation, int option, double peers)
        {
            if (!IsOpen(option))
                return;
            int alternative = system.OrderOf(view.Agent)[option];
            bool isAttention = equation == system.Attention;
            PeerCounts counts = isAttention ? view.Attention! : view.Utility!;
            counts.Tally(PeerCounts.On, alternative) = peers;
            double index = (isAttention ? attention : utility)!.Fill(option, counts, alternative, parameters);
            if (isAttention)
                (options.Attention[option], options.Neglect[option]) = equation.Chances(index);
            else
                options.Utility[option] = index;
        }

        public void AddConsidered(int option, Span<double> sum)
        {
            sum[0] += options.Attention[option];
            attention?.AddTo(sum[1..], option, LinkSlope(option));
        }

        public void AddChosen(int target, Span<double> sum)
        {
            sum[0] += rule.Probability(options, target).Value;
            for (int option = 0; option < options.Count; option++)
            {
                if (!IsOpen(option))
                    continue;
                attention?.AddTo(sum[1..], option, options.AttentionSlope[option] * LinkSlope(option));
                utility?.AddTo(sum[1..], option, options.UtilitySlope[option]);
            }
        }

        private double LinkSlope(int option) =>
            system.Attention is { IsTable: true } ? 1 : options.Attention[option] * options.Neglect[option];
    }

    private sealed class Rows(PeerEquation equation, int options)
    {
        private readonly int width = equation.Design.Width;
        private readonly int[] columns = new int[options * equation.Design.Width];
        private readonly double[] values = new double[options * equation.Design.Width];

        /// <summary>Writes an option's row, and returns its index.</summary>
        public double Fill(int option, PeerCounts counts, int alternative, double[] parameters)
        {
            (int first, double index) = (option * width, 0);
            if (!equation.Design.Fill(counts.Variables(alternative, 0), columns.AsSpan(first), values.AsSpan(first)))
                throw counts.NotFinite();
            for (int term = first; term < first + width; term++)
                index += values[term] * parameters[equation.FirstParameter + columns[term]];
            return index;
        }

        public void AddTo(Span<double> gradient, int option, double slope)
        {
            for (int term = option * width; term < (option + 1) * width; term++)
                gradient[equation.FirstParameter + columns[term]] += slope * values[term];
        }
    }
}
