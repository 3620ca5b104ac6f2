namespace Heed.Menu;

/// <summary>One number that a class's probabilities read: a coefficient, a spread, a correlation or a nest's scale.</summary>
/// <param name="Name">Its name as a parameter, without the class.</param>
/// <param name="IsByClass">Whether each class has its own.</param>
internal sealed record Slot(string Name, bool IsByClass = false)
{
    public string Equation => Name[..Name.IndexOf('.')];
}

/// <summary>Where each class finds its slots among the parameters. With one class they are the same list.</summary>
internal sealed class ParameterLayout
{
    /// <summary>The position of a slot that a class does not read, and the slot of a parameter of membership.</summary>
    public const int None = -1;

    private readonly int[][] positions;
    private readonly List<(string Name, int Slot, int? Class)> entries = [];
    private readonly int firstOfMembership;

    /// <summary>Lays out each equation's shared slots and then each class's own. The membership's columns come last.</summary>
    public ParameterLayout(IReadOnlyList<Slot> slots, bool[] isAttentive, IReadOnlyList<string> membership)
    {
        (IsAttentive, MembershipColumns) = (isAttentive, membership.Count);
        positions = Array.ConvertAll(isAttentive, _ => Enumerable.Repeat(None, slots.Count).ToArray());
        foreach (var equation in slots.Index().GroupBy(slot => slot.Item.Equation))
        {
            int[] readers = [.. AllClasses.Where(one => equation.Key != "attention" || !isAttentive[one])];
            void Add(int slot, int? owner)
            {
                foreach (int one in owner is { } only ? [only] : readers)
                    positions[one][slot] = entries.Count;
                entries.Add((slots[slot].Name + Suffix(owner), slot, owner));
            }

            foreach ((int slot, _) in equation.Where(slot => Classes == 1 || !slot.Item.IsByClass))
                Add(slot, null);
            foreach (int one in Classes == 1 ? [] : readers)
            {
                foreach ((int slot, _) in equation.Where(slot => slot.Item.IsByClass))
                    Add(slot, one);
            }
        }
        firstOfMembership = entries.Count;
        entries.AddRange(
            from one in AllClasses.Skip(1) from column in membership select ($"class.{column}{Suffix(one)}", None, (int?)one)
        );
        Names = [.. entries.Select(entry => entry.Name)];
    }

    public List<string> Names { get; }

    public int Classes => positions.Length;

    public IEnumerable<int> AllClasses => Enumerable.Range(0, Classes);

    /// <summary>Which classes consider every product.</summary>
    public bool[] IsAttentive { get; }

    public int MembershipColumns { get; }

    public static string Suffix(int? owner) => owner is { } one ? $"@{Words.Exact(one + 1)}" : "";

    public int SlotOf(int parameter) => entries[parameter].Slot;

    /// <summary>The class that a parameter belongs to; null for one that is shared.</summary>
    public int? ClassOf(int parameter) => entries[parameter].Class;

    public int Position(int one, int slot) => positions[one][slot];

    /// <summary>The parameters that fill a slot in any class.</summary>
    public IEnumerable<int> Positions(int slot) => positions.Select(own => own[slot]).Where(at => at != None).Distinct();

    /// <summary>The position of a coefficient of membership. The first class has none.</summary>
    public int OfMembership(int one, int column) => firstOfMembership + (one - 1) * MembershipColumns + column;

    /// <summary>A class's slots at some parameters.</summary>
    public double[] Expand(double[] parameters, int one, double[]? slots = null)
    {
        int[] own = positions[one];
        slots ??= new double[own.Length];
        for (int slot = 0; slot < own.Length; slot++)
            slots[slot] = own[slot] == None ? 0 : parameters[own[slot]];
        return slots;
    }

    /// <summary>Adds a multiple of a gradient in a class's slots to the gradient in the parameters.</summary>
    public void AddTo(double[] gradient, int one, double factor, double[] slopes)
    {
        int[] own = positions[one];
        for (int slot = 0; slot < own.Length; slot++)
        {
            if (own[slot] != None)
                gradient[own[slot]] += factor * slopes[slot];
        }
    }
}
