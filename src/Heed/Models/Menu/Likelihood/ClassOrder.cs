using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>Numbers latent classes, which the likelihood leaves open.</summary>
internal sealed class ClassOrder(CriterionInputs inputs, FitOptions options)
{
    private readonly MenuSystem system = inputs.System;
    private readonly ParameterLayout layout = inputs.System.Layout;

    // A class that the user has restricted by its number keeps that number, and so do the others.
    private readonly bool isPinned = options
        .Fixed.Keys.Concat(options.Bounds.Keys)
        .Any(name => inputs.System.Layout.ClassOf(ParameterSettings.Find(inputs.System.Parameters, "fixed", name)) is not null);

    /// <summary>Each class's share of the consumers.</summary>
    public static double[] Shares(MenuSystem system, Purchases purchases, double[] parameters)
    {
        (var sums, var logs) = (new double[system.Layout.Classes], new double[system.Layout.Classes]);
        foreach (int menu in system.Menus.All.DistinctBy(menu => system.Menus.Consumer[menu]))
        {
            system.Membership!.LogShares(system.Menus.Consumer[menu], parameters, logs);
            double people = purchases.Weight[menu] * (system.Menus.ConsumerNames is null ? purchases.MarketSize?[menu] ?? 1 : 1);
            Dense.AddScaled(sums, people, Array.ConvertAll(logs, Math.Exp));
        }
        return Dense.Scaled(sums, 1 / sums.Sum());
    }

    /// <summary>The point with the classes by falling share; the same array if they already are.</summary>
    public double[] ByShare(double[] point)
    {
        double[] shares = Shares(system, inputs.Purchases, point);
        int[] sources = [.. layout.AllClasses];
        foreach (int[] alike in Exchangeable())
        {
            foreach ((int target, int source) in alike.Zip(alike.OrderByDescending(one => Math.Round(shares[one], 6))))
                sources[target] = source;
        }
        return Renumbered(point, sources);
    }

    /// <summary>The point with each class at the number of the nearest class of another point.</summary>
    public double[] Like(double[] point, double?[] other, Surface surface)
    {
        double Distance(int source, int target) =>
            Enumerable
                .Range(0, system.Slots.Count)
                .Except(system.Correlations.SelectMany(group => group.Pairs).Select(pair => pair.Slot))
                .Select(slot => (From: layout.Position(source, slot), To: layout.Position(target, slot)))
                .Where(at => at.To >= 0 && other[at.To] is not null)
                .Sum(at => Math.Min(10, Math.Abs(point[at.From] - other[at.To]!.Value) / surface.Reach(at.To)));
        int[] sources = [.. layout.AllClasses];
        for (bool hasMoved = true; hasMoved;)
        {
            hasMoved = false;
            foreach (
                (int a, int b) in Exchangeable().SelectMany(alike => from a in alike from b in alike where a < b select (a, b))
            )
            {
                if (Distance(sources[a], b) + Distance(sources[b], a) < Distance(sources[a], a) + Distance(sources[b], b) - 1e-9)
                    (sources[a], sources[b], hasMoved) = (sources[b], sources[a], true);
            }
        }
        return Renumbered(point, sources);
    }

    private IEnumerable<int[]> Exchangeable() =>
        isPinned ? [] : layout.AllClasses.GroupBy(one => layout.IsAttentive[one]).Select(alike => alike.ToArray());

    private double[] Renumbered(double[] point, int[] sources)
    {
        if (sources.SequenceEqual(layout.AllClasses))
            return point;
        double[] moved = [.. point];
        double LogOdds(int one, int column) => one == 0 ? 0 : point[layout.OfMembership(one, column)];
        foreach ((int target, int source) in sources.Index())
        {
            for (int slot = 0; slot < system.Slots.Count; slot++)
            {
                if (layout.Position(target, slot) is >= 0 and var index)
                    moved[index] = point[layout.Position(source, slot)];
            }
            for (int column = 0; column < layout.MembershipColumns && target > 0; column++)
                moved[layout.OfMembership(target, column)] = LogOdds(source, column) - LogOdds(sources[0], column);
        }
        return moved;
    }
}
