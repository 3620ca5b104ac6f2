using System.Runtime.CompilerServices;

namespace Heed.Choice;

/// <summary>A <see cref="SetExpectation"/> for so few rivals that setting up loops would cost more than the sum itself.</summary>
internal static class FewRivals
{
    public const int Most = 3;

    private static readonly Rival Absent = new() { Neglect = 1 };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SetExpectation Solve(Span<Rival> rivals, double sureWeight)
    {
        ref readonly Rival first = ref rivals.Length > 0 ? ref rivals[0] : ref Absent;
        ref readonly Rival second = ref rivals.Length > 1 ? ref rivals[1] : ref Absent;
        var pair = Pair.Of(first, second, sureWeight);
        double rivalsWin = 0;
        if (rivals.Length > 2)
        {
            ref Rival third = ref rivals[2];
            var with = Pair.Of(first, second, sureWeight + third.Weight);
            rivalsWin += Write(ref third, new Effect(with.Win - pair.Win, with.Win, with.WinSquared));
            pair = Pair.Mix(third, pair, with);
        }
        rivalsWin += rivals.Length > 1 ? Write(ref rivals[1], pair.OfSecond) : 0;
        rivalsWin += rivals.Length > 0 ? Write(ref rivals[0], pair.OfFirst) : 0;
        return new SetExpectation(pair.Win, pair.WinSquared, rivalsWin);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Write(ref Rival rival, Effect effect)
    {
        double weight = rival.Attention * rival.Weight;
        (rival.AttentionSlope, rival.Pull) = (effect.Slope, weight * effect.WinSquared);
        return rival.Win = weight * effect.Win;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Mean(in Rival over, double without, double with) => over.Neglect * without + over.Attention * with;

    /// <summary>What considering one rival changes, and the two expectations given that she is considered.</summary>
    private readonly record struct Effect(double Slope, double Win, double WinSquared)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Effect Mix(in Rival over, Effect without, Effect with) =>
            new(
                Mean(over, without.Slope, with.Slope),
                Mean(over, without.Win, with.Win),
                Mean(over, without.WinSquared, with.WinSquared)
            );
    }

    private readonly record struct Pair(double Win, double WinSquared, Effect OfFirst, Effect OfSecond)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair Of(in Rival first, in Rival second, double sure)
        {
            (double none, double one) = (1 / sure, 1 / (sure + first.Weight));
            (double other, double both) = (1 / (sure + second.Weight), 1 / (sure + first.Weight + second.Weight));
            var ofFirst = Effect.Mix(second, new(one - none, one, one * one), new(both - other, both, both * both));
            return new Pair(
                Mean(first, Mean(second, none, other), ofFirst.Win),
                Mean(first, Mean(second, none * none, other * other), ofFirst.WinSquared),
                ofFirst,
                Effect.Mix(first, new(other - none, other, other * other), new(both - one, both, both * both))
            );
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair Mix(in Rival over, in Pair without, in Pair with) =>
            new(
                Mean(over, without.Win, with.Win),
                Mean(over, without.WinSquared, with.WinSquared),
                Effect.Mix(over, without.OfFirst, with.OfFirst),
                Effect.Mix(over, without.OfSecond, with.OfSecond)
            );
    }
}
