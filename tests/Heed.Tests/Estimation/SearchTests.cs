using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Tests.Estimation;

public class SearchTests
{
    [Fact]
    public void A_start_where_the_gradient_vanishes_is_left_by_curvature()
    {
        FitResult fit = Fit(x => (x * x - Math.Pow(x, 4), 2 * x - 4 * Math.Pow(x, 3)), starts: 1);
        Assert.True(fit.Converged);
        Expect.Close(Math.Sqrt(0.5), Math.Abs(fit["x"].Estimate), 1e-6);
        Expect.Close(0.5, fit["x"].StdError!.Value, 1e-6);
    }

    [Fact]
    public void Several_starts_find_the_higher_of_two_peaks()
    {
        // The slope is -x (x - 0.5) (x - 2): the neutral start is a local maximum, and the global one is at 2.
        static (double, double) TwoPeaks(double x) =>
            (-Math.Pow(x, 4) / 4 + 2.5 * Math.Pow(x, 3) / 3 - x * x / 2, -x * (x - 0.5) * (x - 2));
        Assert.Equal(0, Fit(TwoPeaks, starts: 1)["x"].Estimate);
        FitResult fit = Fit(TwoPeaks, starts: 30);
        Expect.Close(2, fit["x"].Estimate, 1e-6);
        Assert.InRange(fit.StartsAtBest, 1, 29);
    }

    [Fact]
    public void A_search_that_stalls_on_a_slope_is_not_called_converged()
    {
        FitResult fit = Fit(x => x < 1 ? (x, 1) : (double.NaN, double.NaN), starts: 1);
        Assert.False(fit.Converged);
        Assert.Null(fit["x"].StdError);
        Assert.Contains(fit.Warnings, warning => warning.Contains("did not reach a maximum"));
    }

    private static FitResult Fit(Func<double, (double Value, double Slope)> function, int starts) =>
        Estimator.Fit(new Curve(function), [new Parameter("x")], new FitOptions { Starts = starts }, new Workers());

    private sealed class Curve(Func<double, (double Value, double Slope)> function) : ILikelihood
    {
        public long Observations => 1;

        public bool IsConcave => false;

        public double Evaluate(double[] parameters, double[] gradient, Workers workers)
        {
            (double value, gradient[0]) = function(parameters[0]);
            return value;
        }

        public CrossProducts DesignMoments()
        {
            var moments = new CrossProducts(1);
            moments.Add([1]);
            return moments;
        }

        public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) => throw new NotSupportedException();

        public int[] ClusterOfUnit(string cluster) => [0];

        public InputException? FindImpossible(double[] parameters, Workers workers) => null;
    }
}
