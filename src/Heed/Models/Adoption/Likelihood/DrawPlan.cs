using System.Numerics;

namespace Heed.Adoption;

/// <summary>Which blocks are exact, and how much effort each of the others gets.</summary>
internal sealed record DrawPlan(RateEquation Equation, Block[] Exact, Block[] Simulated, DrawBudget[] Budgets)
{
    public const int Fewest = 64;
    public const int Most = 1 << 16;

    private const double MostBytes = 1e9;
    private const int MostGrowth = 16;
    private const int FewestSweeps = 8;
    private const int MostSweeps = 128;

    // Where draws are worth less than this share of their number, annealing is cheaper than more of them.
    private const double PoorWorth = 0.05;
    private const double PoorAnnealedWorth = 0.15;

    // The spells that annealing may visit in one block: some tens of seconds of work.
    private const double MostVisits = 5e8;

    /// <summary>How often the plan was enlarged. Each has new random numbers, so that a lucky error is not kept.</summary>
    public int Round { get; private init; }

    public bool Fits => Bytes <= MostBytes;

    public bool IsAnnealed => Budgets.Any(budget => budget.Sweeps > 0);

    private double Bytes => Simulated.Zip(Budgets, (block, budget) => BytesOf(block, budget.Draws)).Sum();

    /// <summary>The same draws for every block.</summary>
    public static DrawPlan Even(Factorization factors, int exactLimit, int draws)
    {
        (Block[] exact, Block[] simulated) = factors.Split(exactLimit);
        return new DrawPlan(factors.Equation, exact, simulated, [.. simulated.Select(_ => new DrawBudget(draws))]);
    }

    /// <summary>The draws that the user asked for, or else as many of the usual number as fit in memory.</summary>
    public static DrawPlan For(Factorization factors, int exactLimit, int? asked, int usual)
    {
        int wanted = Math.Max(Fewest, (int)BitOperations.RoundUpToPowerOf2((uint)(asked ?? usual)));
        for (int draws = wanted; draws >= Fewest; draws /= 2)
        {
            if (Even(factors, exactLimit, draws) is not { Fits: true } plan)
                continue;
            return asked is null || draws == wanted
                ? plan
                : throw InputException.AtKey(
                    "estimation.draws",
                    $"{Words.Count(wanted)} draws of these data would take too much memory.",
                    $"Give at most {Words.Count(draws)}."
                );
        }
        throw InputException.AtKey(
            "timing",
            "Simulating the unknown order of so many adopters would take too much memory.",
            "Use some of the villages, or give the periods of adoption."
        );
    }

    /// <summary>The plan with more annealing where the weights are very uneven; null if there is nothing to gain.</summary>
    public DrawPlan? Annealed(SimulationNoise[] noises)
    {
        DrawBudget Raised(DrawBudget budget, int block)
        {
            DrawBudget more = budget with { Sweeps = Math.Max(FewestSweeps, 4 * budget.Sweeps) };
            bool poor = noises[block].EffectiveDraws < (budget.Sweeps == 0 ? PoorWorth : PoorAnnealedWorth) * budget.Draws;
            return poor && Simulated[block].Tiers.Length == 1 && IsFeasible(block, more) ? more : budget;
        }
        return Next([.. Budgets.Select(Raised)]);
    }

    /// <summary>
    /// Doubles the draws of one block after another, wherever that removes the most error for its cost, until the total is
    /// expected to fall to a share of itself. Null where no more draws are possible.
    /// </summary>
    /// <param name="variances">What each block adds to the squared simulation error.</param>
    /// <param name="share">The share of their sum that may remain.</param>
    /// <param name="starved">The blocks that get four times their draws first, as their error cannot be measured yet.</param>
    public DrawPlan? Enlarged(double[] variances, double share, int[] starved)
    {
        DrawBudget[] next = [.. Budgets];
        double spare = MostBytes - Bytes;
        double Remaining(int block) => variances[block] * Budgets[block].Draws / next[block].Draws;
        double Cost(int block) => BytesOf(Simulated[block], 2 * next[block].Draws) - BytesOf(Simulated[block], next[block].Draws);
        DrawBudget Doubled(int block) => next[block] with { Draws = 2 * next[block].Draws };
        bool CanDouble(int block) =>
            next[block].Draws < MostGrowth * Budgets[block].Draws && Cost(block) <= spare && IsFeasible(block, Doubled(block));
        void Double(int block) => (spare, next[block]) = (spare - Cost(block), Doubled(block));

        foreach (int block in starved.Concat(starved).Where(CanDouble))
            Double(block);
        IEnumerable<int> blocks = Enumerable.Range(0, next.Length);
        for (double goal = share * variances.Sum(); blocks.Sum(Remaining) > goal && blocks.Any(CanDouble);)
            Double(blocks.Where(CanDouble).MaxBy(block => Remaining(block) / (Cost(block) * (1 + next[block].Sweeps))));
        return Next(next);
    }

    public override string ToString()
    {
        (int fewest, int most) = (Budgets.Min(budget => budget.Draws), Budgets.Max(budget => budget.Draws));
        int annealed = Budgets.Count(budget => budget.Sweeps > 0);
        return (fewest == most ? "" : $"{Words.Count(fewest)} to ")
            + $"{Words.Count(most)} for each simulated group"
            + (annealed > 0 ? $", annealed in {Words.Count(annealed)}" : "");
    }

    private DrawPlan? Next(DrawBudget[] budgets) =>
        budgets.SequenceEqual(Budgets) ? null : this with { Budgets = budgets, Round = Round + 1 };

    private bool IsFeasible(int block, DrawBudget budget) =>
        budget is { Draws: <= Most, Sweeps: <= MostSweeps }
        && (
            budget.Sweeps == 0
            || Simulated[block].Tiers[0].AffectedClocks.Sum(affectedClock => Math.Pow(1 + affectedClock.Sources.Length, 2))
                * budget.Draws
                * budget.Sweeps
                <= MostVisits
        );

    // Where it matters which peers adopted, each spell may bring a row of its own, until every subset has one.
    private double BytesOf(Block block, int draws)
    {
        double rows = Equation.Peers.CountsOnly ? block.CountRows : Math.Min(block.SubsetRows, (double)draws * block.Spells);
        return draws * (8.0 * block.Spells + 12 * block.Adopters + 128) + rows * (18 * Equation.Design.Width + 40);
    }
}
