using Heed.Numerics;

namespace Heed.Estimation;

/// <summary>The rules by which units are integrated, at one level of effort.</summary>
internal sealed class EffectRules
{
    /// <summary>The level on which starts are tried. No result rests on it.</summary>
    public const int Rough = 0;
    public const int Usual = 1;
    public const int Finest = 5;

    // Units with draws of their own have errors that cancel.
    private const int SetsOfDraws = 32;

    private static readonly int[][] NodesByLevel = [[7, 11, 19, 39, 79, 151], [5, 9, 13, 19, 27, 39]];
    private static readonly int[] DrawsByLevel = [64, 256, 512, 1024, 4096, 16384];

    private readonly NormalRule[] rules;
    private readonly int dimensions;

    public EffectRules(int dimensions, int level, long seed)
    {
        (this.dimensions, Level) = (dimensions, level);
        int draws = DrawsByLevel[level];
        rules = AreDraws
            ?
            [
                .. Enumerable
                    .Range(0, SetsOfDraws)
                    .Select(set => NormalRule.Draws(dimensions, draws, new RandomStream(seed, $"effects {level}", set))),
            ]
            : [NormalRule.Hermite(dimensions, NodesByLevel[dimensions - 1][level])];
    }

    public int Level { get; }

    public bool AreDraws => dimensions > 2;

    /// <summary>The nodes of each unit.</summary>
    public int Count => rules[0].Count;

    /// <summary>The nodes in each dimension, or the draws.</summary>
    public int Size => AreDraws ? Count : NodesByLevel[dimensions - 1][Level];

    public NormalRule Of(int unit) => rules[unit % rules.Length];
}
