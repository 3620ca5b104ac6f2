using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>
/// Cross-validation by whole consumers: the log-likelihood of each fold at estimates from the others, beside plain logit's. The
/// folds depend on the data and the seed alone, so the scores of two models can be compared.
/// </summary>
internal sealed class HeldOutScores
{
    private const int MostFolds = 100;
    private const int NeverHeldOut = -1;

    private readonly MenuLikelihood likelihood;
    private readonly MenuSystem system;
    private readonly FitOptions options;
    private readonly Workers workers;
    private readonly int[] unitOfMenu;
    private readonly int[] foldOfUnit;
    private readonly int folds;
    private readonly string noun;

    /// <summary>Draws the folds, or refuses their number before any time is spent.</summary>
    public HeldOutScores(MenuLikelihood likelihood, FitOptions options, Workers workers)
    {
        (this.likelihood, system, this.options, this.workers) = (likelihood, likelihood.Inputs.System, options, workers);
        (Menus menus, folds) = (system.Menus, system.Model.Folds!.Value);
        (unitOfMenu, noun) = (menus.Consumer, menus.ConsumerNames is null ? "occasion" : "consumer");
        if (options.ClusterInUse is { } cluster)
        {
            string[] labels = menus.PerMenu(cluster, "estimation.cluster", (column, row) => column.Group(row));
            Labels names = Labels.Sorted(labels);
            int[] clusters = Array.ConvertAll(labels, names.IndexOf);

            // Clusters serve only where they keep each consumer whole.
            if (
                menus
                    .All.GroupBy(menu => menus.Consumer[menu])
                    .All(own => own.All(menu => clusters[menu] == clusters[own.First()]))
            )
                (unitOfMenu, noun) = (clusters, "cluster");
        }
        int[] units = [.. likelihood.Terms.Select(UnitOf).Where(unit => unit != NeverHeldOut).Distinct().Order()];
        int most = Math.Min(MostFolds, units.Length);
        if (folds < 2 || folds > most)
            throw InputException.AtKey(
                "estimation.folds",
                $"{Words.Count(units.Length, noun)} cannot be held out in {Words.Count(folds, "fold")}.",
                most < 2 ? "Remove this key." : $"Give 2 to {Words.Count(most)}."
            );
        new RandomStream(options.Seed, "folds").Shuffle<int>(units);
        foldOfUnit = new int[unitOfMenu.Max() + 1];
        foreach ((int rank, int unit) in units.Index())
            foldOfUnit[unit] = rank % folds;
    }

    public FitResult AddTo(FitResult fit)
    {
        var surface = new Surface(likelihood, ParameterSettings.Restrict(likelihood.Inputs.Parameters, options), workers);
        SortedDictionary<int, double> own = Scores(surface, [.. fit.Parameters.Select(row => row.Estimate)]);
        (Surface plain, string? added) = PlainLogit();
        SortedDictionary<int, double> rival = Scores(plain, null);

        double[] gains = [.. own.Select(unit => Gain(unit.Value, rival[unit.Key]))];
        double error = Math.Sqrt(gains.Length) * MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation(gains);
        Interval gain = Interval.Around(gains.Sum(), Confidence.NormalQuantile * error);
        double choices = likelihood.Terms.Sum(term => term.Weight * term.Copies * (term.Targets?.Length ?? 0));
        double[] scores = [own.Values.Sum(), rival.Values.Sum()];
        Table table = new Table()
            .With("model", ["this model", "plain logit"])
            .With("log_score", scores)
            .With("per_choice", scores.Select(score => score / choices))
            .With("gain", [gain.Value, double.NaN])
            .With("lower", [gain.Lower, double.NaN])
            .With("upper", [gain.Upper, double.NaN]);
        return fit with
        {
            Parts = [.. fit.Parts, new ResultTable(HeldOut.TableName, "Prediction out of sample", table)],
            Details = new OrderedDictionary<string, string>(fit.Details)
            {
                [HeldOut.Topic] = $"{Words.Count(folds)}, of whole {noun}s",
            },
            CodedFindings = [.. fit.CodedFindings, MixtureText.HeldOut(noun, scores[0], scores[1], gain, added)],
        };
    }

    // Where the model is plain logit, the two differ by the climbs' last digits.
    private static double Gain(double own, double rival) => Math.Abs(own - rival) < 1e-4 ? 0 : own - rival;

    // A market's count of buyers belongs to none of the consumers that it names.
    private int UnitOf(CriterionTerm term) =>
        term.Targets is null && noun == "consumer" ? NeverHeldOut : unitOfMenu[term.Menus[0]];

    /// <summary>Each unit's log-likelihood at the estimates from the other folds.</summary>
    private SortedDictionary<int, double> Scores(Surface surface, double[]? estimates)
    {
        (var whole, SortedDictionary<int, double> scores) = ((MenuLikelihood)surface.Likelihood, []);
        double[] start = estimates is null || whole.IsConcave ? [.. surface.Parameters.Select(one => one.Start)] : estimates;
        for (int fold = 0; fold < folds; fold++)
        {
            ILookup<bool, CriterionTerm> isHeld = whole.Terms.ToLookup(term =>
                UnitOf(term) is >= 0 and var unit && foldOfUnit[unit] == fold
            );
            Surface rest = surface.With(whole.Over([.. isHeld[false]]));
            double[] point = rest.Climb(
                rest.Free,
                start,
                10 * rest.Tolerance,
                $"Fold {Words.Count(fold + 1)}",
                null,
                1e-5
            ).Top.Point;
            foreach ((CriterionTerm term, double value) in isHeld[true].Zip(whole.Over([.. isHeld[true]]).Values(point, workers)))
                scores[UnitOf(term)] = scores.GetValueOrDefault(UnitOf(term)) + term.Weight * term.Copies * value;
        }
        return scores;
    }

    private (Surface Surface, string? AddedTerms) PlainLogit()
    {
        var model = new MenuModel { Outside = system.Outside, Utility = new(system.Model.Utility.Formula) };
        (MenuSystem? logit, AttentionAsUtility? terms) = system.Attention is null ? default : RivalLogit.Bind(system, model);
        logit ??= new MenuSystem(model, system.Menus.Data, new Description());
        var plain = new MenuLikelihood(new CriterionInputs(logit, likelihood.Inputs.Purchases, new MedianTastes()));
        return (new Surface(plain, logit.Parameters, workers), terms?.Terms);
    }
}
