using System.Numerics;
using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;
using MathNet.Numerics.LinearAlgebra;

namespace Heed.Snapshots;

/// <summary>Says, at the estimates, how much snapshots so far apart can tell.</summary>
internal static class SnapshotChecks
{
    private const int MostStates = 256;
    private const int MostChains = 8;

    // After three times the time that she takes to forget, 5% of the trace of an agent's choice is left.
    private const double Forgotten = 3;

    /// <summary>The fit with the details and warnings on its gaps and its eigenvalues.</summary>
    public static FitResult AddTo(FitResult fit, ObservedSituations observed, Workers workers)
    {
        double[] estimates = [.. fit.Parameters.Select(row => row.Estimate)];
        (Panel panel, double alternatives) = (observed.Panel, observed.System.Community.Alternatives.Count);
        double rate = observed.RateOfChange(estimates, workers);
        List<Diagnostic> warnings = [.. fit.CodedWarnings];
        if (rate * panel.Gaps[panel.Gaps.Length / 4] * alternatives / (alternatives - 1) > Forgotten)
            warnings.Add(SnapshotText.LongGaps(rate * panel.MedianGap));
        int unknown = Components
            .Of(observed.System.Influence)
            .Sum(group => panel.Segments(group).FirstOrDefault()?.Waves[0].Choices.Count(choice => choice == Panel.Unseen) ?? 0);
        if (panel.Equilibrium == InEquilibrium.None && unknown > 0.1 * observed.System.Community.Agents.Count)
            warnings.Add(SnapshotText.IncompleteFirstWave(unknown));
        (string verdict, Diagnostic? failure) = EigenvalueCondition(observed.System, panel, estimates, workers);
        if (failure is not null)
            warnings.Add(failure);
        return fit with
        {
            CodedWarnings = warnings,
            Details = new OrderedDictionary<string, string>(fit.Details)
            {
                ["between waves"] = $"an agent changes about {Words.Number(rate * panel.MedianGap, 2)} times in the median gap",
                ["eigenvalues"] = verdict,
            },
        };
    }

    /// <summary>
    /// Whether two eigenvalues differ by a multiple of 2πi over the gap, other than 0; and whether two coincide.
    /// </summary>
    public static (bool Aliased, bool Repeated) Compare(double[][] generator, double gap)
    {
        Complex[] values =
        [
            .. Matrix<double>
                .Build.DenseOfRowArrays(generator)
                .Evd(Symmetricity.Asymmetric)
                .EigenValues.Select(value => value * gap),
        ];
        (bool aliased, bool repeated, double size) = (false, false, values.Max(value => value.Magnitude));
        foreach (Complex difference in values.SelectMany((value, i) => values.Take(i).Select(other => value - other)))
        {
            double turns = Math.Round(difference.Imaginary / Math.Tau);
            aliased |= turns != 0 && (difference - new Complex(0, turns * Math.Tau)).Magnitude < 0.01;
            repeated |= difference.Magnitude <= 1e-7 * size;
        }
        return (aliased, repeated);
    }

    private static (string Verdict, Diagnostic? Failure) EigenvalueCondition(
        IRevisionSystem system,
        Panel panel,
        double[] estimates,
        Workers workers
    )
    {
        if (!system.Changes.AreNone)
            return ("not checked, since the world changes and the gaps have no one generator", null);
        double gap = panel.Gaps[0];
        if (panel.Gaps.Any(other => Math.Abs(other / gap - Math.Round(other / gap)) > 0.01))
            return ("no condition is needed, since the gaps are not multiples of the shortest", null);
        int[][] groups = Components.Of(system.Influence);
        int[][] small =
        [
            .. groups
                .Where(group => GroupStates.States(group, system.Community) <= MostStates)
                .OrderByDescending(group => group.Length)
                .Take(MostChains),
        ];
        if (small.Length == 0 || small[0].Length < Math.Min(2, groups.Max(group => group.Length)))
            return ($"not checked, since every linked group has more than {Words.Count(MostStates)} states", null);

        var situations = new SituationIndex(system);
        var choices = new int[system.Community.Agents.Count];
        JointChain[] chains =
        [
            .. small
                .Select(group => new JointChain(situations, group, choices, panel.Times[0], workers))
                .Distinct(JointChain.Alike),
        ];
        double[] flows = situations.Flows(situations.Rates(estimates, workers));
        var found = chains.Select(chain => Compare(chain.Generator(flows), gap)).ToList();
        string scope = $" (checked in {Words.Count(small.Length)} of {Words.Count(groups.Length, "group")})";
        if (found.Exists(result => result.Aliased))
            return ("two differ by a multiple of 2πi over the gap" + scope, SnapshotText.Aliased);
        return found.Exists(result => result.Repeated)
            ? ("some coincide" + scope, SnapshotText.RepeatedEigenvalues)
            : ("distinct, and none differ by a multiple of 2πi over the gap" + scope, null);
    }
}
