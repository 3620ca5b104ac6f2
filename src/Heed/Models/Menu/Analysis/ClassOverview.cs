using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Menu;

/// <summary>How large each latent class is and how much it notices; and which classes have collapsed.</summary>
internal sealed class ClassOverview(MenuAverages averages, CrossProducts moments)
{
    // In units of the index: classes this close make the same choices.
    private const double Alike = 0.02;
    private const int FewestMembers = 10;

    private readonly MenuSystem system = averages.System;

    public FitResult AddTo(FitResult fit)
    {
        double[] estimated = ClassOrder.Shares(system, averages.Purchases, averages.Point);
        double[] SharesAt(double[] point) =>
            point == averages.Point ? estimated : ClassOrder.Shares(system, averages.Purchases, point);
        Interval[] shares = averages.Uncertainty.OfChances(SharesAt, averages.Workers);
        string[] names = [.. system.Layout.AllClasses.Select(one => Words.Exact(one + 1))];
        Table table = Counterfactuals.WithInterval(new Table().With("class", names), "share", shares);
        Interval[]? attention = system.Attention is null
            ? null
            :
            [
                .. averages
                    .Estimate(Attention, system.Layout.Classes, "Attention by class", FitOverview.IntervalBudget)
                    .Select(chance => chance.Within(0, 1)),
            ];
        if (attention is not null)
            table = table
                .With("attention", attention.Select(chance => chance.Value))
                .With("attention_lower", attention.Select(chance => chance.Lower))
                .With("attention_upper", attention.Select(chance => chance.Upper));
        Diagnostic[] findings = Array.TrueForAll(shares, share => share.IsDetermined)
            ? [MixtureText.Classes(shares, attention)]
            : [];
        return fit with
        {
            Parts = [new ResultTable("classes", "Latent classes", table), .. fit.Parts],
            Plots =
            [
                new Plot.Intervals(
                    "Classes",
                    "Each class's share of the consumers.",
                    "Share",
                    [.. names.Select(name => $"class {name}").Zip(shares)]
                ),
                .. fit.Plots,
            ],
            CodedFindings = [.. findings, .. fit.CodedFindings],
            CodedWarnings = [.. fit.CodedWarnings, .. Collapses(estimated)],
        };
    }

    private IEnumerable<Diagnostic> Collapses(double[] shares)
    {
        double consumers =
            averages.Purchases.MarketSize is not null && system.Menus.ConsumerNames is null
                ? averages.Purchases.Total.Sum(count => (double)count)
                : system
                    .Menus.All.DistinctBy(menu => system.Menus.Consumer[menu])
                    .Sum(menu => averages.Purchases.HasWholeWeights ? averages.Purchases.Weight[menu] : 1);
        ParameterLayout layout = system.Layout;
        bool Coincide(int one, int other) =>
            layout.IsAttentive[one] == layout.IsAttentive[other]
            && Enumerable
                .Range(0, system.Slots.Count)
                .Select(slot => (Own: layout.Position(one, slot), Twin: layout.Position(other, slot)))
                .All(at =>
                    at.Own == at.Twin
                    || Math.Abs(averages.Point[at.Own] - averages.Point[at.Twin]) * moments.TypicalSize(at.Own) < Alike
                );
        foreach ((int one, double share) in shares.Index())
        {
            if (share * consumers < 0.5)
                yield return MixtureText.Collapsed(one + 1, null);
            else if (layout.AllClasses.Take(one).FirstOrDefault(other => Coincide(one, other), -1) is >= 0 and var twin)
                yield return MixtureText.Collapsed(one + 1, twin + 1);
            else if (share * consumers < FewestMembers)
                yield return MixtureText.SmallClass(one + 1, share * consumers);
        }
    }

    /// <summary>The share of the products on offer that each class would consider, on the same menus.</summary>
    private double[] Attention(double[] parameters, SampledMenu[] sample, Workers workers)
    {
        double[] sums = MenuAverages.Sum(
            sample,
            system.Layout.Classes + 1,
            workers,
            () =>
            {
                (var integrator, var probability, var attention) = (
                    new Integrator(system, averages.Draws),
                    new double[system.Menus.Largest],
                    new double[system.Menus.Largest]
                );
                return (menu, factor, part) =>
                {
                    integrator.Load(system.Rows, [menu], system.Menus.Consumer[menu], parameters);
                    double visits =
                        factor
                        * averages.Visits(
                            menu,
                            system.Outside == OutsideOption.Unobserved ? integrator.Probabilities(probability) : 1
                        );
                    foreach ((int one, ClassIntegrator consumer) in integrator.Classes.Index())
                    {
                        consumer.Probabilities(probability, attention);
                        part[one] += visits * attention.Sum();
                    }
                    part[^1] += visits * system.Menus.Size(menu);
                };
            }
        );
        return Dense.Scaled(sums[..^1], 1 / sums[^1]);
    }
}
