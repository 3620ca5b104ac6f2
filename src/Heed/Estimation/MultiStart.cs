using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>Climbs from the user's values, from the model's neutral start, and from seeded random points around that.</summary>
internal static class MultiStart
{
    /// <summary>Log-likelihoods this close belong to the same maximum.</summary>
    private const double SameMaximum = 0.01;

    /// <summary>On the pilot's share of the data, a maximum this far behind may still win on all of them.</summary>
    private const double PilotMargin = 10;

    /// <summary>The best summit, and how many of the starts reached it.</summary>
    public static (Summit Best, int Reached) Search(Surface surface, double?[] given, int starts, long seed)
    {
        double[] neutral =
        [
            .. surface.Parameters.Select(parameter => parameter.IsFixed ? parameter.Start : Inside(parameter, parameter.Start)),
        ];
        if (!surface.At(neutral).IsFinite)
        {
            throw surface.Likelihood.FindImpossible(neutral, surface.Workers)
                ?? InputException.AtKey(
                    "fixed",
                    "The log-likelihood is not finite at the start.",
                    "Check the fixed values and the bounds."
                );
        }
        Surface pilot = starts > 1 && surface.Likelihood.Pilot(surface.Workers) is { } part ? surface.With(part) : surface;
        Summit[] summits =
        [
            .. Points(pilot, neutral, given, seed)
                .Take(starts)
                .Select(
                    (point, index) =>
                        pilot.Climb(
                            surface.Free,
                            point,
                            100 * pilot.Tolerance,
                            $"Start {Words.Count(index + 1)} of {Words.Count(starts)}"
                        )
                ),
        ];
        if (pilot != surface)
            summits = Promote(surface, pilot, summits, neutral);

        // Among equals the earliest start wins: it is the least likely to have strayed onto a plateau.
        double best = summits.Max(summit => summit.Top.Value);
        return (
            summits.First(summit => summit.Top.Value >= best - 1e-4),
            summits.Count(summit => summit.Top.Value >= best - SameMaximum)
        );
    }

    private static IEnumerable<double[]> Points(Surface surface, double[] neutral, double?[] given, long seed)
    {
        // A start far out would sit on a plateau, or off the surface; halving its distance brings it back.
        double[] Usable(double[] point)
        {
            for (int halvings = 0; halvings < 20; halvings++)
            {
                if (surface.At(point).IsFinite)
                    return point;
                point = Dense.Step(neutral, 0.5, Dense.Step(point, -1, neutral));
            }
            return neutral;
        }

        double[] first = [.. neutral];
        foreach (int index in surface.Free.Owners)
            first[index] = given[index] is { } value ? Inside(surface.Parameters[index], value) : first[index];
        if (!first.AsSpan().SequenceEqual(neutral))
            yield return Usable(first);
        yield return neutral;

        double spread = Math.Min(1.5, 4 / Math.Sqrt(surface.Free.Count));
        for (int draw = 0; ; draw++)
        {
            var random = new RandomStream(seed, "start", draw);
            double[] point = surface.Free.Move(neutral, [.. surface.Free.Owners.Select(_ => spread * random.Normal())]);
            foreach (int index in surface.Free.Owners)
                point[index] = Inside(surface.Parameters[index], point[index]);
            yield return Usable(point);
        }
    }

    // On a bound, a probability of 0 or 1 can rule observations out.
    private static double Inside(Parameter parameter, double value)
    {
        double margin = double.IsFinite(parameter.Upper - parameter.Lower) ? 0.02 * (parameter.Upper - parameter.Lower) : 0;
        return Math.Clamp(value, parameter.Lower + margin, parameter.Upper - margin);
    }

    /// <summary>Climbs on all the data from each distinct maximum of the pilot that is in the running.</summary>
    private static Summit[] Promote(Surface surface, Surface pilot, Summit[] found, double[] neutral)
    {
        double best = found.Max(summit => summit.Top.Value);
        double share = (double)pilot.Likelihood.Observations / surface.Likelihood.Observations;
        var promoted = new List<(double PilotValue, Summit Summit)>();
        foreach (Summit summit in found.Where(summit => summit.Top.Value >= best - PilotMargin))
        {
            Summit? same = promoted.Find(earlier => Math.Abs(earlier.PilotValue - summit.Top.Value) <= SameMaximum).Summit;
            same ??= surface.Climb(
                surface.Free,
                surface.At(summit.Top.Point).IsFinite ? summit.Top.Point : neutral,
                100 * surface.Tolerance,
                "All the data",
                Curvature
                    .Measure(pilot, surface.Free, summit.Top)
                    ?.Preconditioner.Select(row => Dense.Scaled(row, share))
                    .ToArray()
            );
            promoted.Add((summit.Top.Value, same));
        }
        return [.. promoted.Select(entry => entry.Summit)];
    }
}
