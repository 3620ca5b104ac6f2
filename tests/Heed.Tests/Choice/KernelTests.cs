using Heed.Choice;
using Heed.Numerics;

namespace Heed.Tests.Choice;

public class KernelTests
{
    public static IEnumerable<object[]> Menus =>
        from size in Enumerable.Range(1, 13)
        from hasOutside in (bool[])[true, false]
        select new object[] { size, hasOutside };

    [Theory]
    [MemberData(nameof(Menus))]
    public void Probabilities_match_enumeration_at_extreme_utilities_and_certain_attention(int size, bool hasOutside)
    {
        var kernel = new ConsiderationKernel(size, hasOutside);
        for (int trial = 0; trial < 24; trial++)
        {
            Options options = Draw(size, spread: trial % 3 == 0 ? 2 : 30, trial);
            double[] expected = Literal.Logit(options.Attention, options.Utility[..size], hasOutside);
            var all = new double[size];
            Expect.Close(expected[0], kernel.Probabilities(options, all), 1e-8);
            for (int target = Options.Default; target < size; target++)
            {
                Chance chance = kernel.Probability(options, target);
                Expect.Close(expected[target + 1], chance.Value, 1e-8);
                Expect.Close(expected.Where((_, k) => k != target + 1).Sum(), chance.Complement, 1e-8);
                if (target >= 0)
                    Expect.Close(expected[target + 1], all[target], 1e-8);

                var weighed = new Options(size) { Weight = Array.ConvertAll(options.Utility, Math.Exp) };
                options.Attention.CopyTo(weighed.Attention, 0);
                options.Neglect.CopyTo(weighed.Neglect, 0);
                Expect.Close(expected[target + 1], kernel.Probability(weighed, target).Value, 1e-8);
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(9)]
    [InlineData(11)]
    [InlineData(40)]
    public void Slopes_of_every_rule_match_finite_differences(int size)
    {
        IChoiceRule[] rules =
        [
            new ConsiderationKernel(size, true),
            new ConsiderationKernel(size, false),
            new RankingRule(),
            new PlainLogit(true),
            new PlainLogit(false),
        ];
        foreach (IChoiceRule rule in rules)
        {
            for (int trial = 0; trial < 6; trial++)
            {
                Options options = Draw(size, spread: trial < 3 ? 2 : 30, trial);
                int target = trial % 3 == 0 ? Options.Default : trial * 7 % size;
                double value = rule.Probability(options, target).Value;
                (double[] byAttention, double[] byUtility) = ([.. options.AttentionSlope], [.. options.UtilitySlope]);
                for (int k = 0; k < size; k++)
                {
                    (double attention, double utility) = (options.Attention[k], options.Utility[k]);
                    double With(double gamma, double u)
                    {
                        (options.Attention[k], options.Neglect[k], options.Utility[k]) = (gamma, 1 - gamma, u);
                        return rule.Probability(options, target).Value;
                    }

                    // A probability is linear in each γ, so this difference is exact, also at γ = 0 and 1.
                    (double with, double without) = (With(1, utility), With(0, utility));
                    Expect.Close(with - without, byAttention[k], 0, 1e-9 * Math.Max(with, without));
                    Expect.Close(Expect.Derivative(u => With(attention, u), utility, 0.01), byUtility[k], 1e-6, 1e-8 * value);
                    With(attention, utility);
                }
            }
        }
    }

    [Fact]
    public void Ranking_matches_enumeration()
    {
        for (int trial = 0; trial < 20; trial++)
        {
            Options options = Draw(6, 0, trial);
            double[] expected = Literal.Ranking(options.Attention, [0, 1, 2, 3, 4, 5]),
                all = new double[6];
            Expect.Close(expected[0], new RankingRule().Probabilities(options, all), 1e-12);
            for (int k = 0; k < 6; k++)
            {
                Chance chance = new RankingRule().Probability(options, k);
                Expect.Close(expected[k + 1], chance.Value, 1e-12);
                Expect.Close(1 - expected[k + 1], chance.Complement, 1e-12, 1e-15);
                Expect.Close(expected[k + 1], all[k], 1e-12);
            }
        }
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.5)]
    [InlineData(0.999)]
    public void Two_thousand_like_options_match_the_binomial_closed_form(double attention)
    {
        const int Size = 2000;
        var options = new Options(Size);
        Array.Fill(options.Attention, attention);
        Array.Fill(options.Neglect, 1 - attention);
        double outside = (1 - Math.Pow(1 - attention, Size + 1)) / ((Size + 1) * attention);
        var kernel = new ConsiderationKernel(Size, hasOutside: true);
        Expect.Close(outside, kernel.Probability(options, Options.Default).Value, 1e-9);
        Expect.Close((1 - outside) / Size, kernel.Probability(options, 7).Value, 1e-9);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(14)]
    public void Utilities_beyond_the_range_of_exp_act_as_a_ranking(int size)
    {
        Options options = Draw(size, 0, 1);
        for (int k = 0; k < size; k++)
            options.Utility[k] = 1000 * (size - k);
        double[] expected = new double[size],
            all = new double[size];
        new RankingRule().Probabilities(options, expected);
        new ConsiderationKernel(size, hasOutside: true).Probabilities(options, all);
        Assert.All(Enumerable.Range(0, size), k => Expect.Close(expected[k], all[k], 1e-9));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(30)]
    public void Nothing_is_allocated_per_observation(int size)
    {
        Options options = Draw(size, 2, 0);
        var kernel = new ConsiderationKernel(size, hasOutside: true);
        kernel.Probability(options, 0);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int target = 0; target < size; target++)
            kernel.Probability(options, target);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void A_utility_that_is_not_a_number_gives_no_probability()
    {
        Options options = Draw(12, 2, 0);
        options.Utility[3] = double.NaN;
        Assert.Equal(double.NaN, new ConsiderationKernel(12, hasOutside: true).Probability(options, 0).Value);
    }

    private static Options Draw(int size, double spread, int trial)
    {
        var random = new RandomStream(size, "kernel", trial);
        var options = new Options(size);
        for (int k = 0; k < size; k++)
        {
            options.Attention[k] = random.Below(6) switch
            {
                0 => 0,
                1 => 1,
                _ => random.Uniform(),
            };
            options.Neglect[k] = 1 - options.Attention[k];
            options.Utility[k] = random.Below(8) switch
            {
                0 => spread,
                1 => -spread,
                _ => random.Uniform(-spread, spread),
            };
        }
        return options;
    }
}
