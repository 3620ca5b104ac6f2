using Heed.Estimation;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// Segments whose paths were drawn at an anchor, as a term of the log-likelihood that is 0 there. It is smooth, its gradient
/// is Fisher's expected score, and its Hessian is Louis's (1982) observed information, which allows for the missing paths.
/// </summary>
internal sealed record DrawnSegments : ISegmentSet
{
    private readonly SituationIndex situations;
    private readonly IReadOnlyList<PathDraws> segments;
    private readonly PathTerms anchor;
    private readonly int[] used;
    private readonly int size;

    public DrawnSegments(SituationIndex situations, IReadOnlyList<PathDraws> segments, PathTerms anchor)
    {
        (this.situations, this.segments, this.anchor, size) = (situations, segments, anchor, situations.Alternatives);
        var isUsed = new bool[situations.Count];
        foreach (int cell in segments.SelectMany(segment => segment.Cells))
            isUsed[cell / size] = true;
        used = [.. Enumerable.Range(0, isUsed.Length).Where(situation => isUsed[situation])];
    }

    /// <summary>The draws in use.</summary>
    public Range Which { get; init; } = ..;

    public double Add(double[] parameters, double[] gradient, Workers workers)
    {
        SituationIndex.Rater rater = situations.At(parameters);
        (double[] rates, double[] changes) = Terms(rater);
        var expected = new double[rates.Length];
        double value = segments.Sum(segment => segment.Weigh(changes, Which, expected).Value);
        AddGradient(rater, rates, expected, gradient);
        return value;
    }

    public IEnumerable<UnitTerm> BySegment(double[] parameters, Workers workers)
    {
        SituationIndex.Rater rater = situations.At(parameters);
        (double[] rates, double[] changes) = Terms(rater);
        foreach (PathDraws segment in segments)
        {
            workers.StopIfCancelled();
            (var expected, var score) = (new double[rates.Length], new double[parameters.Length]);
            double value = segment.Weigh(changes, Which, expected).Value;
            AddGradient(rater, rates, expected, score);
            yield return new UnitTerm(segment.Segment.Members[0], value, Score.Take(score));
        }
    }

    // A segment that is impossible at the anchor is refused when it is drawn.
    public InputException? FindImpossible(double[] parameters, Workers workers) => null;

    /// <summary>The effective share of the draws at these parameters, in the segment where it is least.</summary>
    public double EffectiveShare(double[] parameters)
    {
        double[] changes = Terms(situations.At(parameters)).Changes,
            expected = new double[changes.Length];
        return segments.Min(segment => segment.Weigh(changes, Which, expected).EffectiveShare);
    }

    private (double[] Rates, double[] Changes) Terms(SituationIndex.Rater rater)
    {
        (var rates, var changes) = (new double[(used[^1] + 1) * size], new double[(used[^1] + 1) * size]);
        foreach (int situation in used)
        {
            int row = situation * size;
            rater.Rates(situation, rates.AsSpan(row, size));
            PathTerms.Fill(rates.AsSpan(row, size), situations.OwnChoice(situation), changes.AsSpan(row, size));
            for (int cell = row; cell < row + size; cell++)
                changes[cell] -= anchor[cell];
        }
        return (rates, changes);
    }

    private void AddGradient(SituationIndex.Rater rater, double[] rates, double[] expected, double[] gradient)
    {
        var slopes = new double[size];
        foreach (int situation in used)
        {
            (int row, int own) = (situation * size, situations.OwnChoice(situation));
            for (int v = 0; v < size; v++)
                slopes[v] =
                    v == own
                        ? 0
                        : (expected[row + v] > 1e-13 && rates[row + v] > PathTerms.Never ? expected[row + v] / rates[row + v] : 0)
                            - expected[row + own];
            rater.AddGradient(situation, rates.AsSpan(row, size), slopes, gradient);
        }
    }
}
