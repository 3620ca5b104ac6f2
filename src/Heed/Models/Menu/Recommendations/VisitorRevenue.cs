using Heed.Numerics;

namespace Heed.Menu;

/// <summary>The sales or revenue from one visitor to a menu, under any recommendations. One for each thread.</summary>
/// <param name="averages">The model, and who faces each menu.</param>
/// <param name="system">The model on the menus as observed, or in some context.</param>
/// <param name="parameters">The parameters.</param>
/// <param name="variable">The variable that marks a recommendation.</param>
/// <param name="payoffs">What one sale brings, by position.</param>
internal sealed class VisitorRevenue(
    MenuAverages averages,
    MenuSystem system,
    double[] parameters,
    ProductVariable variable,
    double[] payoffs
)
{
    /// <summary>The most orders of a menu over which a number of recommendations is averaged.</summary>
    public const int MostOrders = 8;

    private readonly EditableMenu editable = new(system, averages.Draws, parameters);

    // The people behind recorded purchases follow from the menus as observed, in any context.
    private readonly EditableMenu? observed =
        system == averages.System || system.Outside != OutsideOption.Unobserved
            ? null
            : new(averages.System, averages.Draws, parameters);
    private int first;
    private int[] order = [];

    public int Size => editable.Size;

    /// <summary>Turns to a menu, and tells how it fares as it is in the data.</summary>
    public (double Visits, double Value, int Recommended) Open(int menu)
    {
        editable.Open(menu);
        (first, order) = (averages.System.Menus.First(menu), [.. Enumerable.Range(0, Size)]);
        new RandomStream(averages.Seed, "order", menu).Shuffle<int>(order);
        observed?.Open(menu);
        double purchase = editable.Evaluate(), visits = averages.Visits(menu, observed?.Evaluate() ?? purchase);
        return (visits, Payoff(), order.Count(row => editable.Get(variable, row) == 1));
    }

    public double OfSet(bool[] recommended)
    {
        for (int row = 0; row < recommended.Length; row++)
            editable.Set(variable, row, recommended[row] ? 1 : 0);
        editable.Evaluate();
        return Payoff();
    }

    /// <summary>
    /// The mean value of recommending so many products at random. The products stand in a random circle, and the runs start at
    /// evenly spaced points of it, so that each is recommended about equally often.
    /// </summary>
    public double OfNumber(int number, Channel channel = Channel.Both)
    {
        number = Math.Min(number, Size);
        int orders = number == 0 || number == Size ? 1 : Math.Min(Size, MostOrders);
        double sum = 0;
        editable.SetAll(variable, 0);
        for (int turn = 0; turn < orders; turn++)
        {
            for (int k = 0; k < Size; k++)
                editable.Set(variable, order[(turn * Size / orders + k) % Size], k < number ? 1 : 0, channel);
            editable.Evaluate();
            sum += Payoff();
        }
        return sum / orders;
    }

    private double Payoff() => Dense.Dot(editable.Probability.AsSpan(0, Size), payoffs.AsSpan(first, Size));
}
