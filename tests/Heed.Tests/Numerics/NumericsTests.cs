using System.Numerics;
using Heed.Numerics;

namespace Heed.Tests.Numerics;

public class NumericsTests
{
    [Fact]
    public void Vector_exp_matches_the_scalar_one()
    {
        var random = new RandomStream(1, "exp");
        for (int trial = 0; trial < 20_000; trial++)
        {
            double x = random.Uniform(-700, 700) * (trial % 2 == 0 ? 1 : 0.001);
            Expect.Close(Math.Exp(x), VectorMath.Exp(Vector.Create(x))[0], 5e-16);
        }
        Assert.InRange(VectorMath.Exp(Vector.Create(double.NegativeInfinity))[0], 0, 1e-300);
    }

    [Fact]
    public void The_optimizer_climbs_a_curved_valley_past_undefined_regions()
    {
        static double Rosenbrock(double[] p, double[] slope)
        {
            double bend = p[1] - p[0] * p[0];
            (slope[0], slope[1]) = (400 * p[0] * bend + 2 * (1 - p[0]), -200 * bend);
            return p[0] > 1.01 || p[1] > 1.1 ? double.NaN : -100 * bend * bend - Math.Pow(1 - p[0], 2);
        }

        double[] free = [double.PositiveInfinity, double.PositiveInfinity];
        EvaluatedPoint top = new QuasiNewton(Rosenbrock, Dense.Scaled(free, -1), free).Maximize([-1, 1], 1e-9);
        Assert.All(top.Point, coordinate => Expect.Close(1, coordinate, 1e-7));
    }

    [Fact]
    public void The_optimizer_meets_the_conditions_for_a_maximum_in_a_box()
    {
        const int Size = 6;
        for (int trial = 0; trial < 50; trial++)
        {
            var random = new RandomStream(1, "box", trial);
            double[] Normals() => [.. Enumerable.Range(0, Size).Select(_ => random.Normal())];
            double[][] curvature = Dense.OuterSum(Enumerable.Range(0, Size + 1).Select(_ => Normals()), Size);
            double[] centre = Normals(),
                upper = [.. centre.Select(_ => 0.5)];
            double Quadratic(double[] point, double[] slope)
            {
                double[] gap = Dense.Step(centre, -1, point);
                Dense.Apply(curvature, gap).CopyTo(slope, 0);
                return -Dense.Dot(gap, slope) / 2;
            }

            EvaluatedPoint top = new QuasiNewton(Quadratic, Dense.Scaled(upper, -1), upper).Maximize(new double[Size], 1e-9);
            Assert.All(top.Point.Zip(top.Gradient), at =>
                Assert.True(Math.Abs(at.First) == 0.5 ? at.First * at.Second >= 0 : Math.Abs(at.Second) < 1e-8)
            );
        }
    }

    [Fact]
    public void Cross_products_tell_a_squared_year_from_a_collinear_column()
    {
        var products = new CrossProducts(4);
        for (int row = 0; row < 10_000; row++)
        {
            double year = 1964 + row % 10;
            products.Add([1, year, year * year, 3 * year - 7], 1e-4);
        }
        var orthogonalizer = new Orthogonalizer(products.Root(), 1e-9);
        double[] lengths = [.. Enumerable.Range(0, 4).Select(column => orthogonalizer.Residual(column, keep: true).Length)];

        // The norms of the first orthogonal polynomials on ten points.
        Expect.Close(Math.Sqrt(8.25), lengths[1], 1e-9);
        Expect.Close(Math.Sqrt(52.8), lengths[2], 1e-8);
        Assert.Equal(0, lengths[3]);
    }

    [Fact]
    public void Samplers_follow_their_weights()
    {
        const int Draws = 200_000;
        double[] weights = [0.5, 0, 3, 1.5, 5];
        var (random, alias) = (new RandomStream(1, "weights"), new AliasSampler(weights));
        foreach (Func<int> draw in (Func<int>[])[() => alias.Draw(random), () => random.Pick(weights)])
        {
            int[] picks = [.. Enumerable.Range(0, Draws).Select(_ => draw())];
            foreach ((int index, double share) in weights.Select(weight => weight / 10).Index())
                Expect.Close(
                    share,
                    picks.Count(pick => pick == index) / (double)Draws,
                    0,
                    4 * Math.Sqrt(share * (1 - share) / Draws)
                );
        }
    }

    [Fact]
    public void Tuples_keep_their_numbers_as_the_index_grows()
    {
        var index = new TupleIndex(2);
        for (int pass = 0; pass < 2; pass++)
            Assert.All(Enumerable.Range(0, 5000), number => Assert.Equal(number, index.Intern([number % 7, number / 7])));
        Assert.Equal([4321 % 7, 4321 / 7], index[4321].ToArray());
    }

    [Fact]
    public void Of_several_failures_the_first_is_thrown_whatever_the_threads()
    {
        var error = Assert.Throws<InvalidOperationException>(() => new Workers(new RunOptions { Threads = 4 }).For(100, index =>
            {
                Thread.Sleep(index == 3 ? 30 : 0);
                if (index >= 3)
                    throw new InvalidOperationException(Words.Count(index));
            }));
        Assert.Equal("3", error.Message);
    }

    [Fact]
    public void Sobol_points_fill_every_stratum_and_integrate_far_better_than_random_ones()
    {
        const int Points = 1024,
            Dimensions = 60;
        var (sobol, random) = (new Sobol(Dimensions), new RandomStream(1, "sobol test"));
        double[] Coordinates(int dimension)
        {
            var (values, key) = (new double[Points], random.Bits());
            sobol.Fill(dimension, key, values.AsSpan(0, 300));
            sobol.Fill(dimension, key, values.AsSpan(300), first: 300);
            return values;
        }

        for (int dimension = 0; dimension < Dimensions; dimension++)
            Assert.Equal(Enumerable.Range(0, Points), Coordinates(dimension).Select(value => (int)(value * Points)).Order());
        Assert.Equal(Points, Coordinates(0).Zip(Coordinates(1), (x, y) => ((int)(x * 32), (int)(y * 32))).Distinct().Count());

        // The integral of Π (0.5 + x) over five dimensions is 1; random points would err by 0.022.
        double Error(int _) =>
            Enumerable
                .Range(0, 5)
                .Select(Coordinates)
                .Aggregate(Enumerable.Repeat(1.0, Points), (products, values) =>
                    products.Zip(values, (product, x) => product * (0.5 + x))
                )
                .Average() - 1;
        Assert.InRange(Math.Sqrt(Enumerable.Range(0, 50).Select(Error).Average(error => error * error)), 0, 0.0022);
    }
}
