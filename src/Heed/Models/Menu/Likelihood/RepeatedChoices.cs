using System.Runtime.InteropServices;

namespace Heed.Menu;

/// <summary>Shoppers often face the same prices, and the same choice from the same design needs computing only once.</summary>
internal sealed class RepeatedChoices(MenuRows rows) : IEqualityComparer<CriterionTerm>
{
    private readonly EquationRows[] equations = rows.Attention is null ? [rows.Utility] : [rows.Attention, rows.Utility];

    /// <summary>One term for each distinct choice, with the weight of all. The terms have no random terms.</summary>
    public static CriterionTerm[] Merge(CriterionTerm[] terms, MenuRows rows) =>
        [
            .. terms
                .Where(term => term.Targets is not null)
                .AggregateBy(term => term, 0.0, (sum, term) => sum + term.Weight * term.Copies, new RepeatedChoices(rows))
                .Select(alike => alike.Key with { Weight = alike.Value, Copies = 1 }),
            .. terms.Where(term => term.Targets is null),
        ];

    public bool Equals(CriterionTerm? x, CriterionTerm? y) =>
        x!.Targets![0] == y!.Targets![0] && Array.TrueForAll(equations, equation => AreAlike(equation, x.Menus[0], y.Menus[0]));

    public int GetHashCode(CriterionTerm obj)
    {
        var hash = new HashCode();
        void Add(SparseRows matrix, int row)
        {
            hash.AddBytes(MemoryMarshal.AsBytes(matrix.Columns(row)));
            hash.AddBytes(MemoryMarshal.AsBytes(matrix.Values(row)));
        }

        int menu = obj.Menus[0];
        hash.Add(obj.Targets![0]);
        foreach (EquationRows equation in equations)
        {
            Add(equation.Shared, menu);
            for (int position = equation.Starts[menu]; position < equation.Starts[menu + 1]; position++)
                Add(equation.Own, position);
        }
        return hash.ToHashCode();
    }

    private static bool AreAlike(EquationRows equation, int menu, int other)
    {
        (int first, int second) = (equation.Starts[menu], equation.Starts[other]);
        int size = equation.Starts[menu + 1] - first;
        return size == equation.Starts[other + 1] - second
            && AreAlike(equation.Shared, menu, other)
            && Enumerable
                .Range(0, size)
                .All(k =>
                    equation.Certain[first + k] == equation.Certain[second + k]
                    && (equation.Nest.Count == 0 || equation.Nest[first + k] == equation.Nest[second + k])
                    && AreAlike(equation.Own, first + k, second + k)
                );
    }

    private static bool AreAlike(SparseRows matrix, int row, int other) =>
        matrix.Columns(row).SequenceEqual(matrix.Columns(other)) && matrix.Values(row).SequenceEqual(matrix.Values(other));
}
