using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Tests.Estimation;

public class PilotTests
{
    // The pilot always has maxima near -1 and 1. With a gap of 0 they are one on all the data, at 0.
    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 2)]
    public void The_maxima_of_a_pilot_merge_only_if_they_do_on_all_the_data(double gap, int expected)
    {
        var surface = new Surface(new TwoHumps(gap, new TwoHumps(1, null)), [new Parameter("x")], new Workers());
        Maxima maxima = MultiStart.Search(surface, [null], 20, seed: 1);
        Assert.Equal(expected, maxima.Highest.Count);
        Assert.Equal(20, maxima.Highest.Sum(one => one.Starts));
        Assert.All(maxima.Highest, one => Expect.Close(gap, Math.Abs(one.Point[0]), 0, 0.01));
    }

    private sealed class TwoHumps(double gap, TwoHumps? pilot) : ILikelihood
    {
        public long Observations => 100;

        public bool IsConcave => false;

        public double Evaluate(double[] parameters, double[] gradient, Workers workers)
        {
            (double left, double right) = (parameters[0] + gap, parameters[0] - gap);
            (double low, double high) = (Math.Exp(-2 * left * left), 1.1 * Math.Exp(-2 * right * right));
            gradient[0] = -4 * (left * low + right * high) / (low + high);
            return Math.Log(low + high);
        }

        public CrossProducts DesignMoments()
        {
            var moments = new CrossProducts(1);
            moments.Add([1.0]);
            return moments;
        }

        public ILikelihood? Pilot(Workers workers) => pilot;

        public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) => throw new NotSupportedException();

        public int[] ClusterOfUnit(string cluster) => throw new NotSupportedException();

        public InputException? FindImpossible(double[] parameters, Workers workers) => null;
    }
}
