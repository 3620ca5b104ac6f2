namespace Heed.Numerics;

/// <summary>Draws an index in proportion to fixed weights, in constant time (Walker's alias method).</summary>
internal sealed class AliasSampler
{
    private readonly (double Keep, int Alias)[] slots;

    public AliasSampler(IReadOnlyList<double> weights)
    {
        double mean = weights.Average();
        slots = [.. weights.Select((weight, index) => (weight / mean, index))];
        var light = new Stack<int>(Enumerable.Range(0, slots.Length).Where(index => slots[index].Keep < 1));
        var heavy = new Stack<int>(Enumerable.Range(0, slots.Length).Where(index => slots[index].Keep >= 1));
        while (light.Count > 0 && heavy.Count > 0)
        {
            int taker = light.Pop(),
                giver = heavy.Peek();
            slots[taker].Alias = giver;
            slots[giver].Keep -= 1 - slots[taker].Keep;
            if (slots[giver].Keep < 1)
                light.Push(heavy.Pop());
        }
    }

    public int Draw(RandomStream random)
    {
        int index = random.Below(slots.Length);
        return random.Uniform() < slots[index].Keep ? index : slots[index].Alias;
    }
}
