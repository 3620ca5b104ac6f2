using System.Text.RegularExpressions;
using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>A point to climb from. The held parameters stay put until the others have adapted to them.</summary>
internal sealed record Start(double[] Point, int[] Held);

/// <summary>
/// Where to start climbs. A model with attention has a maximum for each way of sharing its variables between the equations, such
/// as "seldom noticed but loved" against "always noticed but disliked", and more where one equation decides with certainty.
/// Random points seldom reach these, so other starts impose such a story first.
/// </summary>
internal sealed partial class StartingPoints
{
    // In units of the index: where an equation is as good as certain, where it has slopes again, and a decisive shift.
    private const double Saturated = 8;
    private const double Soft = 5;
    private const double Shift = 6;

    private const int MostShifted = 12;

    private readonly Surface surface;
    private readonly long seed;

    // The free parameters of the equation that decides what is noticed, and of utility. Both are empty unless both exist.
    private readonly int[] attention = [];
    private readonly int[] utility = [];

    public StartingPoints(Surface surface, long seed)
    {
        (this.surface, this.seed) = (surface, seed);
        Neutral =
        [
            .. surface.Parameters.Select(
                (one, index) => one.IsFixed ? one.Start : Inside(one, one.IsSpread ? surface.Reach(index) / 2 : one.Start)
            ),
        ];
        ILookup<string, int> byEquation = surface
            .Free.Owners.Order()
            .ToLookup(index => surface.Parameters[index].Name.Split('.')[0]);
        int[] noticing = [.. byEquation["attention"], .. byEquation["selection"]];
        if (noticing.Length > 0 && byEquation.Contains("utility"))
            (attention, utility) = (noticing, [.. byEquation["utility"]]);
    }

    public double[] Neutral { get; }

    /// <summary>Whether there are two equations to share the variables between.</summary>
    public bool HasRivalEquations => attention.Length > 0;

    /// <summary>The user's values if they differ from the neutral point, that point, and then random points around it.</summary>
    public IEnumerable<Start> Plain(double?[] given)
    {
        double[] first = [.. Neutral];
        foreach (int index in surface.Free.Owners)
            first[index] = given[index] is { } value ? Inside(surface.Parameters[index], value) : first[index];
        if (!first.AsSpan().SequenceEqual(Neutral))
            yield return From(first);
        yield return new Start(Neutral, []);
        for (int draw = 0; ; draw++)
            yield return From(Random("start", draw, Math.Min(1.5, 4 / Math.Sqrt(surface.Free.Count))));
    }

    /// <summary>Random points further out. At every other one, utility must first make up for an arbitrary attention.</summary>
    public IEnumerable<Start> Distant()
    {
        double spread = Math.Min(3, 10 / Math.Sqrt(surface.Free.Count));
        for (int draw = 0; ; draw++)
            yield return From(
                Random("distant start", draw, draw % 2 == 0 ? spread : 2 * spread / 3),
                draw % 2 == 0 ? [] : attention
            );
    }

    /// <summary>
    /// Utility explains all at first; then each term of both equations goes to one, and the others to the other.
    /// </summary>
    public IEnumerable<Start> Splits()
    {
        if (!HasRivalEquations)
            yield break;
        yield return From(Neutral, attention);
        HashSet<string> shared = [.. attention.Select(TermOf).Intersect(utility.Select(TermOf))];
        foreach (string term in attention.Select(TermOf).Distinct().Where(shared.Contains).Take(MostShifted / 2))
        {
            int[] Held(int[] loser, int[] winner) =>
                [
                    .. loser.Where(index => TermOf(index) == term),
                    .. winner.Where(index => TermOf(index) != term && shared.Contains(TermOf(index))),
                ];
            yield return From(Neutral, Held(utility, attention));
            yield return From(Neutral, Held(attention, utility));
        }
    }

    /// <summary>Departures from a maximum, the most promising first.</summary>
    public IEnumerable<Start> Around(double[] maximum, int round)
    {
        if (!HasRivalEquations)
            yield break;

        // From a certain equation no slope leads anywhere, so all departures begin with it softened.
        double[] point = Softened(maximum);
        if (point != maximum)
            yield return From(point);
        yield return From(Scaled(point, utility, Soft), utility);
        foreach (Start start in Shifts(point, utility, round))
            yield return start;
        yield return From(Scaled(point, attention, Soft), attention);
        foreach (int[] equation in (int[][])[utility, attention])
        {
            foreach (IGrouping<string, int> term in equation.GroupBy(TermOf).Take(MostShifted))
                yield return From(Scaled(point, [.. term], 0), [.. term]);
        }
        foreach (Start start in Shifts(point, attention, round))
            yield return start;
    }

    /// <summary>The point with each equation that is as good as certain scaled back; the same array if none is.</summary>
    public double[] Softened(double[] point)
    {
        foreach (int[] equation in (int[][])[attention, utility])
        {
            double size = surface.SizeOf(Dense.Step(point, -1, Scaled(point, equation, 0)));
            point = size > Saturated ? Scaled(point, equation, Soft / size) : point;
        }
        return point;
    }

    // On a bound, a probability of 0 or 1 can rule observations out.
    private static double Inside(Parameter parameter, double value)
    {
        double margin = double.IsFinite(parameter.Upper - parameter.Lower) ? 0.02 * (parameter.Upper - parameter.Lower) : 0;
        return Math.Clamp(value, parameter.Lower + margin, parameter.Upper - margin);
    }

    [GeneratedRegex(@"^[^.]*\.|\[[^\]]*\]")]
    private static partial Regex EquationAndLevels();

    private string TermOf(int index) => EquationAndLevels().Replace(surface.Parameters[index].Name, "");

    /// <summary>One coefficient at a time goes far up or down. Of many, each round takes some at random.</summary>
    private IEnumerable<Start> Shifts(double[] point, int[] equation, int round)
    {
        int[] shuffled = [.. equation];
        new RandomStream(seed, "shifts", round).Shuffle<int>(shuffled);
        return from index in shuffled.Take(MostShifted)
               from sign in (int[])[1, -1]
               select From(Dense.Step(point, sign * Shift * surface.Reach(index), Dense.Unit(point.Length, index)), [index]);
    }

    private double[] Random(string purpose, int draw, double spread)
    {
        var random = new RandomStream(seed, purpose, draw);
        return surface.Free.Move(Neutral, [.. surface.Free.Owners.Select(_ => spread * random.Normal())]);
    }

    private double[] Scaled(double[] point, int[] which, double factor)
    {
        double[] scaled = [.. point];
        foreach (int index in which)
            scaled[index] = Neutral[index] + factor * (point[index] - Neutral[index]);
        return scaled;
    }

    private Start From(double[] point, int[]? held = null)
    {
        double[] inside = [.. point];
        foreach (int index in surface.Free.Owners)
        {
            bool hasNoSlope = surface.Parameters[index].IsSpread && inside[index] <= 0;
            inside[index] = Inside(surface.Parameters[index], hasNoSlope ? Neutral[index] / 2 : inside[index]);
        }
        return new Start(inside, held ?? []);
    }
}
