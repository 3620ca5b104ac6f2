using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Snapshots;

/// <summary>
/// Passages whose paths were drawn at an anchor, as a term of the log-likelihood that is 0 there. It is smooth, its gradient
/// is Fisher's expected score, and its Hessian is Louis's (1982) observed information, which allows for the missing paths.
/// </summary>
internal sealed record DrawnPassages : IPassageSet
{
    private readonly SituationBook book;
    private readonly IReadOnlyList<PathDraws> passages;
    private readonly PathTerms anchor;
    private readonly int[] situations;
    private readonly int size;

    public DrawnPassages(SituationBook book, IReadOnlyList<PathDraws> passages, PathTerms anchor)
    {
        (this.book, this.passages, this.anchor, size) = (book, passages, anchor, book.Alternatives);
        var isUsed = new bool[book.Count];
        foreach (int cell in passages.SelectMany(passage => passage.Cells))
            isUsed[cell / size] = true;
        situations = [.. Enumerable.Range(0, isUsed.Length).Where(situation => isUsed[situation])];
    }

    /// <summary>The draws in use.</summary>
    public Range Which { get; init; } = ..;

    public double Add(double[] parameters, double[] gradient, Workers workers)
    {
        SituationBook.Rater rater = book.At(parameters);
        (double[] rates, double[] changes) = Terms(rater);
        var expected = new double[rates.Length];
        double value = passages.Sum(passage => passage.Weigh(changes, Which, expected).Value);
        AddGradient(rater, rates, expected, gradient);
        return value;
    }

    public IEnumerable<(Passage Passage, double[] Score)> Scores(double[] parameters, Workers workers)
    {
        SituationBook.Rater rater = book.At(parameters);
        (double[] rates, double[] changes) = Terms(rater);
        foreach (PathDraws passage in passages)
        {
            workers.StopIfCancelled();
            (var expected, var score) = (new double[rates.Length], new double[parameters.Length]);
            passage.Weigh(changes, Which, expected);
            AddGradient(rater, rates, expected, score);
            yield return (passage.Passage, score);
        }
    }

    // A passage that is impossible at the anchor is refused when it is drawn.
    public InputException? FindImpossible(double[] parameters, Workers workers) => null;

    /// <summary>The effective share of the draws at these parameters, in the passage where it is least.</summary>
    public double EffectiveShare(double[] parameters)
    {
        double[] changes = Terms(book.At(parameters)).Changes,
            expected = new double[changes.Length];
        return passages.Min(passage => passage.Weigh(changes, Which, expected).EffectiveShare);
    }

    private (double[] Rates, double[] Changes) Terms(SituationBook.Rater rater)
    {
        (var rates, var changes) = (new double[(situations[^1] + 1) * size], new double[(situations[^1] + 1) * size]);
        foreach (int situation in situations)
        {
            int row = situation * size;
            rater.Rates(situation, rates.AsSpan(row, size));
            PathTerms.Fill(rates.AsSpan(row, size), book.OwnChoice(situation), changes.AsSpan(row, size));
            for (int cell = row; cell < row + size; cell++)
                changes[cell] -= anchor[cell];
        }
        return (rates, changes);
    }

    private void AddGradient(SituationBook.Rater rater, double[] rates, double[] expected, double[] gradient)
    {
        var slopes = new double[size];
        foreach (int situation in situations)
        {
            (int row, int own) = (situation * size, book.OwnChoice(situation));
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
