using Heed.Adoption;
using Heed.Data;
using Heed.Estimation;
using Heed.Expansion;

namespace Heed.Tests.Properties;

/// <summary>Every probability lies in [0, 1], and those of a full set of outcomes sum to 1.</summary>
public class ProbabilityTests
{
    private const double Rounding = 1e-9;

    public static TheoryData<string> KindsOf(string model) =>
        [.. Worlds.Kinds.Keys.Where(kind => kind.StartsWith(model, StringComparison.Ordinal))];

    [Theory]
    [MemberData(nameof(KindsOf), "peers")]
    [MemberData(nameof(KindsOf), "selection")]
    public void A_revision_ends_on_one_alternative(string kind) => World.ForAll(Worlds.Kinds[kind], world =>
        {
            Table predicted = Predict(world);
            AssertChances(predicted, "attention", "probability");
            Assert.All(Sums(predicted, "probability", "time", "agent"), sum => Expect.Close(1, sum, Rounding));
        });

    [Theory]
    [MemberData(nameof(KindsOf), "menu")]
    public void A_visitor_buys_one_product_or_nothing(string kind) => World.ForAll(Worlds.Kinds[kind], world =>
        {
            Table predicted = Predict(world);
            AssertChances(predicted, [.. predicted.ColumnNames.Intersect(["attention", "nothing", "given_purchase"])]);
            AssertChances(predicted, "probability");
            double[] bought = Sums(predicted, "probability", "occasion");
            double[] nothing = kind.Contains("none")
                ? new double[bought.Length]
                : [.. predicted.Text("occasion").Zip(predicted.Numbers("nothing")).Distinct().Select(row => row.Second)];
            Assert.Equal(world["occasions"]!.RowCount, bought.Length);
            Assert.All(bought.Zip(nothing), occasion => Expect.Close(1, occasion.First + occasion.Second, Rounding));
            if (kind.Contains("unobserved") || kind.Contains("markets"))
                Assert.All(Sums(predicted, "given_purchase", "occasion"), sum => Expect.Close(1, sum, Rounding));
        });

    // Any number of agents may open stores, so there is no set of outcomes to sum over.
    [Theory]
    [MemberData(nameof(KindsOf), "expansion")]
    public void The_chance_of_an_opening_is_at_most_the_expected_number(string kind) => World.ForAll(Worlds.Kinds[kind], world =>
        {
            var problem = (ExpansionProblem)world.Bind();
            var options = new HistoryOptions { Horizon = 3, Histories = 20, Threads = 1 };
            Table predicted = problem.Forecast(world.Parameters(problem), options).Tables["predictions"];
            AssertChances(predicted, "attention", "profitability", "probability");
            Assert.All(
                predicted.Numbers("probability").Zip(predicted.Numbers("expected_openings")),
                agent => Assert.InRange(agent.First, 0, agent.Second + Rounding)
            );
        });

    // The predictions have no row for never adopting, so they sum to 1 at most.
    [Theory]
    [MemberData(nameof(KindsOf), "adoption")]
    public void A_person_adopts_one_option_at_most(string kind) => World.ForAll(Worlds.Kinds[kind], world =>
        {
            var problem = (AdoptionProblem)world.Bind();
            var options = new DiffusionOptions { Runs = 100, Threads = 1 };
            Table predicted = problem.Effects(world.Parameters(problem), options).Tables["predictions"];
            AssertChances(predicted, "probability");
            Assert.All(Sums(predicted, "probability", "agent"), sum => Assert.InRange(sum, 0, 1 + Rounding));

            // Peers can have no effect on those who had adopted at the start, so just their cells are empty.
            Assert.Equal(
                world["agents"]!.Numbers("time").Select(time => time == 0),
                Sums(predicted, "without_peers", "agent").Select(double.IsNaN)
            );
            Assert.DoesNotContain(predicted.Numbers("without_peers"), chance => chance < 0);
            Assert.DoesNotContain(Sums(predicted, "without_peers", "agent"), sum => sum > 1 + Rounding);
        });

    // Exact times have a density, and no finite set of outcomes.
    [Theory]
    [InlineData(AdoptionTiming.Unknown, 1)]
    [InlineData(AdoptionTiming.Periods, 2)]
    [InlineData(AdoptionTiming.Order, 3)]
    public void The_likelihoods_of_all_possible_adoptions_sum_to_one(AdoptionTiming timing, int times)
    {
        (int Option, double Time)[] own =
        [
            (0, 0),
            .. from option in Enumerable.Range(1, 2) from time in Enumerable.Range(1, times) select (option, (double)time),
        ];
        bool IsDistinctRecord((int Option, double Time)[] outcomes)
        {
            double[] ranks = [.. outcomes.Where(outcome => outcome.Option > 0).Select(outcome => outcome.Time).Order()];
            return timing != AdoptionTiming.Order || ranks.Index().All(rank => rank.Item == rank.Index + 1);
        }
        void Check(World world)
        {
            IEnumerable<(int, double)[]> all = [[]];
            for (int agent = 0; agent < world["agents"]!.RowCount; agent++)
                all = all.SelectMany(earlier => own.Select(outcome => earlier.Append(outcome).ToArray()));
            double sum = all.Where(IsDistinctRecord).Sum(each => Math.Exp(world.WithAdoptions(each).Evaluate().LogLikelihood));
            Expect.Close(1, sum, Rounding);
        }
        World.ForAll(Worlds.Adoptions(timing, withinVillages: false, most: 3), Check, cases: 10);
    }

    private static Table Predict(World world)
    {
        Problem problem = world.Bind();
        return problem.Predict(world.Parameters(problem), new RunOptions { Threads = 1 });
    }

    private static void AssertChances(Table table, params string[] columns)
    {
        Assert.NotEqual(0, table.RowCount);
        Assert.All(columns.SelectMany(table.Numbers), chance => Assert.InRange(chance, 0, 1));
    }

    private static double[] Sums(Table table, string column, params string[] by)
    {
        string[][] labels = [.. by.Select(table.Text)];
        return
        [
            .. table
                .Numbers(column)
                .Index()
                .GroupBy(row => string.Join(' ', labels.Select(label => label[row.Index])))
                .Select(group => group.Sum(row => row.Item)),
        ];
    }
}
