using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using MathNet.Numerics;

namespace Heed.Tests.Adoption;

public sealed class ExactLikelihoodTests
{
    public static IEnumerable<object[]> Kinds =>
        from timing in Enum.GetValues<AdoptionTiming>()
        from options in Enumerable.Range(1, 2)
        from withMean in Enumerable.Range(0, 2)
        select new object[] { timing, options, withMean == 1 };

    /// <summary>People who all know each other, of whom the first few adopted in the order of their numbers.</summary>
    internal static AdoptionData Complete(int people, int adopters)
    {
        int[] all = [.. Enumerable.Range(0, people)];
        return new Village(
            [.. all.Select(agent => all.Except([agent]).ToArray())],
            new double[people],
            [.. all.Select(agent => agent < adopters ? 1 : 0)],
            [.. all.Select(agent => agent < adopters ? agent + 1 : double.NaN)]
        ).Data;
    }

    private static double Homogeneous(AdoptionModel model, AdoptionData data, double rate, double peerEffect) =>
        model
            .Bind(data)
            .Evaluate(new Dictionary<string, double> { ["rate.Intercept"] = Math.Log(rate), ["rate.peer_share"] = peerEffect })
            .LogLikelihood;

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_timing_matches_the_literal_likelihood_and_finite_differences(
        AdoptionTiming timing,
        int options,
        bool withMean
    )
    {
        for (int seed = 1; seed <= 3; seed++)
        {
            Village village = Village.Random(seed, people: 13, adopters: 7, lastTime: 4, density: 0.12 * seed, options);
            AdoptionProblem problem = village.Model(timing, 5, withMean).Bind(village.Data);
            Dictionary<string, double> values = village.Values(-2, withMean: withMean);
            Expect.Close(village.LogLikelihood(timing, 5, values), problem.Evaluate(values).LogLikelihood, 1e-11);
            Expect.GradientMatches(problem, values);
        }
    }

    [Theory]
    [InlineData(-20, 1)]
    [InlineData(-6, 4)]
    [InlineData(-2, 5)]
    [InlineData(-1, -6)]
    [InlineData(0, 3)]
    [InlineData(1, -3)]
    [InlineData(3, 1)]
    public void Tiny_huge_and_uneven_rates_keep_ten_digits(double intercept, double strength)
    {
        foreach ((int seed, int adopters) in new[] { (1, 1), (2, 3), (3, 6), (4, 8), (5, 8), (6, 5) })
        {
            Village village = Village.Random(seed, people: 9 + seed % 2 * 3, adopters, lastTime: 3, density: 0.5);
            Dictionary<string, double> values = village.Values(intercept, strength);
            foreach (AdoptionTiming timing in (AdoptionTiming[])[AdoptionTiming.Unknown, AdoptionTiming.Order])
                Expect.Close(
                    village.LogLikelihood(timing, 1, values),
                    village.Model(timing, 1).Bind(village.Data).Evaluate(values).LogLikelihood,
                    1e-11,
                    1e-10
                );
        }
    }

    [Fact]
    public void It_matches_the_closed_form_where_that_is_stable()
    {
        Village village = Village.Random(7, people: 8, adopters: 4, lastTime: 1, density: 0.5);
        Dictionary<string, double> values = village.Values(0);
        Expect.Close(
            Math.Log(village.ClosedForm(1.5, values).Sum(order => order.Chance)),
            village.Model(AdoptionTiming.Unknown, 1.5).Bind(village.Data).Evaluate(values).LogLikelihood,
            1e-9
        );
    }

    [Theory]
    [InlineData(0.7, 1.9)]
    [InlineData(0.7, 1.4)]
    [InlineData(2, 0.1)]
    [InlineData(0.5, 1e12)]
    public void It_matches_the_formulas_for_two_people(double alone, double after)
    {
        const double Horizon = 1.3;
        double gap = 2 * alone - after;
        double neither = Math.Exp(-2 * alone * Horizon),
            one = alone * (gap == 0 ? Horizon * neither : (Math.Exp(-after * Horizon) - neither) / gap);
        double[] expected = [neither, one, 1 - neither - 2 * one];
        for (int adopters = after > 1e6 ? 2 : 0; adopters <= 2; adopters++)
            Expect.Close(
                Math.Log(expected[adopters]),
                Homogeneous(new("peer_share") { Horizon = Horizon }, Complete(2, adopters), alone, Math.Log(after / alone)),
                1e-11
            );
    }

    [Theory]
    [InlineData(12, 6, 0.0025)]
    [InlineData(20, 14, 1.2)]
    [InlineData(18, 18, 3)]
    public void Without_a_peer_effect_people_are_independent(int people, int adopters, double rate) =>
        Expect.Close(
            adopters * Math.Log(1 - Math.Exp(-rate)) - (people - adopters) * rate,
            Homogeneous(new("peer_share") { ExactLimit = 18 }, Complete(people, adopters), rate, 0),
            1e-11
        );

    [Fact]
    public void Equal_total_rates_give_a_Poisson_count_where_the_closed_form_divides_by_zero()
    {
        // With k adopters among 10, each of the rest has the rate 3 / (10 - k), so the total is always 3.
        AdoptionProblem problem = new AdoptionModel("log(10 - peers)").Bind(Complete(10, 6));
        double actual = problem
            .Evaluate(new Dictionary<string, double> { ["rate.Intercept"] = Math.Log(3), ["rate.log(10-peers)"] = -1 })
            .LogLikelihood;
        Expect.Close(6 * Math.Log(3) - 3 - SpecialFunctions.FactorialLn(6) - SpecialFunctions.BinomialLn(10, 6), actual, 1e-12);
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(1)]
    [InlineData(4)]
    public void A_long_chain_of_ranks_neither_underflows_nor_loses_digits(double rate)
    {
        int[] all = [.. Enumerable.Range(1, 1500)];
        Table agents = new Table()
            .With("agent", all)
            .With("adopted", all.Select(agent => agent <= 900 ? 1 : 0))
            .With("time", all);
        Table ring = new Table().With("agent", all).With("peer", all.Select(agent => agent % 1500 + 1));
        Expect.Close(
            900 * Math.Log(-SpecialFunctions.Expm1(-rate)) - 600 * rate - SpecialFunctions.FactorialLn(900),
            Homogeneous(
                new("peer_share") { Timing = AdoptionTiming.Order },
                new AdoptionData { Agents = agents, Edges = ring },
                rate,
                0
            ),
            1e-12
        );
    }

    [Fact]
    public void Ranks_are_compared_across_groups_unless_they_start_again_in_each()
    {
        // Among like people every order is as likely, so the likelihood counts the orders that agree with the ranks.
        static double LogShareOfOrders(int[] ranks, string? within)
        {
            int[] all = [.. Enumerable.Range(0, ranks.Length)];
            var data = new AdoptionData
            {
                Agents = new Table()
                    .With("agent", all)
                    .With("adopted", all.Select(_ => 1))
                    .With("class", all.Select(agent => agent / 2))
                    .With("time", ranks),
                Edges = new Table().With("agent", all).With("peer", all.Select(agent => agent ^ 1)),
                RanksWithin = within,
            };
            return Homogeneous(new("peer_share") { Timing = AdoptionTiming.Order }, data, 1, 0)
                - all.Length * Math.Log(1 - Math.Exp(-1));
        }
        Expect.Close(-Math.Log(24), LogShareOfOrders([1, 3, 2, 4], null), 1e-10);
        Expect.Close(-Math.Log(6), LogShareOfOrders([1, 2, 1, 2], null), 1e-10);
        Expect.Close(-Math.Log(4), LogShareOfOrders([1, 3, 2, 4], "class"), 1e-10);
        Expect.Close(-Math.Log(32), LogShareOfOrders([1, 2, 1, 2, 1, 2, 1, 2, 1, 2], null), 1e-10);
    }

    [Fact]
    public void Clustered_errors_are_the_sandwich_of_each_villages_own_score()
    {
        Village[] villages = [.. Enumerable.Range(1, 12).Select(seed => Village.Random(seed, 8, 1 + seed % 5, lastTime: 2))];
        var all = new Village(
            [.. villages.SelectMany((village, v) => village.Peers.Select(peers => peers.Select(peer => peer + 8 * v).ToArray()))],
            [.. villages.SelectMany(village => village.X)],
            [.. villages.SelectMany(village => village.Option)],
            [.. villages.SelectMany(village => village.Time)]
        );
        var model = new AdoptionModel("peer_share") { Timing = AdoptionTiming.Periods, Horizon = 2 };
        AdoptionProblem problem = model.Bind(
            all.Data with
            {
                Agents = all.Data.Agents!.With("village", all.X.Select((_, agent) => agent / 8)),
            }
        );
        FitResult plain = problem.Fit();
        double[] moves =
        [
            .. villages.Select(village =>
                model.Bind(village.Data).Evaluate(plain.Values).Gradient.Values.Zip(plain.Covariance![1], (a, b) => a * b).Sum()
            ),
        ];
        Expect.Close(
            Math.Sqrt(moves.Sum(move => move * move) * 12 / 11),
            problem.Fit(new FitOptions { Cluster = "village" })["rate.peer_share"].StdError!.Value,
            1e-5
        );
    }
}
