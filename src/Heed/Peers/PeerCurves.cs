using Heed.Choice;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Peers;

/// <summary>
/// A fit in probabilities: attention and choice against the number of peers on an alternative. The agent is on the default with
/// all her other peers, and the figures are averaged over agents and alternatives.
/// </summary>
internal sealed class PeerCurves(PeersSystem system)
{
    private const int MostPeers = 8;
    private const int MostCases = 60;
    private const int MostParameters = 100;

    public FitResult AddTo(FitResult fit, IReadOnlyList<Parameter> parameters, Workers workers)
    {
        Curve[] curves =
        [
            .. system.Equations.Select(equation => new Curve(equation, Reach(equation, fit))).Where(curve => curve.Peers > 0),
        ];
        if (curves.Length == 0)
            return fit;
        double[] point = [.. fit.Parameters.Select(row => row.Estimate)];
        var uncertainty = new Uncertainty(parameters, point, parameters.Count <= MostParameters ? fit : null);
        string Caption(string what) =>
            $"{what}, for an agent whose other peers are on the default, as she is; averaged over agents and alternatives."
            + (uncertainty.IsKnown ? " Bands are 95% intervals." : "");
        var (plots, choices, sentences) = (new List<Plot>(), new List<Series>(), new List<string>());
        foreach (Curve curve in curves)
        {
            Interval[] values = uncertainty.Delta(at => Along(curve, at), workers);
            (Interval[] considered, Interval[] chosen) = (values[..(curve.Peers + 1)], values[(curve.Peers + 1)..]);
            string channel = EdgeList.NameOf(curve.Equation.Channel);
            choices.Add(Line($"peers who sway {channel}", chosen));
            string FromTo(Interval[] line) => $"from {Words.Percent(line[0].Value)} to {Words.Percent(line[1].Value)}";
            string noticed = curve.Equation == system.Attention ? $"of being considered {FromTo(considered)}, and " : "";
            sentences.Add(
                $"On average, a first peer who sways {channel} takes an alternative's chance {noticed}of being chosen {FromTo(chosen)}."
            );
            if (curve.Equation == system.Attention)
                plots.Add(
                    new Plot.Curves(
                        "Attention by the number of peers",
                        Caption("The chance of considering an alternative"),
                        "Peers on the alternative",
                        "Probability",
                        [Line("considered", considered)]
                    )
                );
        }
        plots.Add(
            new Plot.Curves(
                "Choice by the number of peers",
                Caption("The chance of choosing an alternative"),
                "Peers on the alternative",
                "Probability",
                choices
            )
        );
        return fit with { Plots = [.. fit.Plots, .. plots], Findings = [.. fit.Findings, .. sentences] };
    }

    private static Series Line(string name, Interval[] values) =>
        new(
            name,
            [.. values.Select((_, peers) => (double)peers)],
            [.. values.Select(value => value.Value)],
            [.. values.Select(value => Math.Max(0, value.Lower))],
            [.. values.Select(value => Math.Min(1, value.Upper))]
        );

    /// <summary>The number of peers up to which the fit says something: a usual degree, or 0 where a curve would be arbitrary.</summary>
    private int Reach(PeerEquation equation, FitResult fit)
    {
        int[] degrees =
        [
            .. Enumerable.Range(0, equation.Network.Agents).Select(equation.Network.Degree).Where(degree => degree > 0).Order(),
        ];
        IEnumerable<int> columns = Enumerable.Range(0, equation.Design.Columns.Count);
        if (
            degrees.Length == 0
            || !columns.Any(column =>
                equation.Design.VariablesOf(column).Any(variable => variable == equation.Peers || variable == equation.PeerShare)
            )
        )
            return 0;
        int reach = Math.Min(MostPeers, degrees[degrees.Length * 3 / 4]);
        foreach (PeerEquation any in system.Equations)
        {
            int unknown = Enumerable
                .Range(0, any.Design.Columns.Count)
                .FirstOrDefault(column => fit.Parameters[any.FirstParameter + column].Status == ParameterStatus.Unidentified, -1);
            if (unknown >= 0 && (!any.IsTable || unknown == 0))
                return 0;
            reach = unknown > 0 && any == equation ? Math.Min(reach, unknown - 1) : reach;
        }
        return reach;
    }

    /// <summary>The chances of considering with 0, 1, ... peers, and then those of choosing.</summary>
    private double[] Along(Curve curve, double[] parameters)
    {
        (Viewpoint view, IChoiceRule rule, Options options) = (new(system), system.NewRule(), new(system.OptionCount));
        (int agents, var values) = (system.Community.Agents.Count, new double[2 * (curve.Peers + 1)]);
        var onDefault = new int[agents];
        int cases = (int)
            Math.Min((long)agents * system.OptionCount, Math.Max(1, MostCases / system.OptionCount) * system.OptionCount * 4);
        for (int index = 0; index < cases; index++)
        {
            (int agent, int option) = ((int)((long)index * agents / cases), index % system.OptionCount);
            view.Begin(agent, onDefault);
            Outlook outlook = curve.Equation == system.Attention ? view.Attention! : view.Utility!;
            outlook.Degree = curve.Peers;
            for (int peers = 0; peers <= curve.Peers; peers++)
            {
                outlook.Tally(Outlook.On, system.OrderOf(agent)[option]) = peers;
                view.Load(options, parameters);
                values[peers] += options.Attention[option] / cases;
                values[curve.Peers + 1 + peers] += rule.Probability(options, option).Value / cases;
            }
        }
        return values;
    }

    private sealed record Curve(PeerEquation Equation, int Peers);
}
