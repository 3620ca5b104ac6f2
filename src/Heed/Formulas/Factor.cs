using Heed.Data;

namespace Heed.Formulas;

/// <summary>One factor of a term, bound to a scope.</summary>
/// <param name="Text">Its name in parameters.</param>
/// <param name="Evaluate">Gives its value, or the position of its level.</param>
/// <param name="Levels">Null for a number.</param>
/// <param name="Variables">The variables it reads.</param>
internal sealed record Factor(string Text, Evaluator Evaluate, Labels? Levels, IReadOnlyCollection<Variable> Variables)
{
    /// <summary>The position of the level that gets no coefficient, where one does not.</summary>
    public int Base { get; private init; }

    public Factor WithBase(string level, string key) =>
        Levels is null
            ? throw InputException.AtKey(
                key,
                $"{Words.Quote(Text)} is a number, and has no levels.",
                $"Write relevel(C({Text}), ...) to make it a category."
            )
        : Levels.IndexOf(level) is >= 0 and var position ? this with { Base = position }
        : throw InputException.AtKey(key, $"{Words.Quote(Text)} has no level {Words.Quote(level)}.", Words.Choose(level, Levels));

    /// <summary>Binds a factor. Known levels, from an earlier fit, take the place of those found in the data.</summary>
    public static Factor Bind(Expression expression, Scope scope, IReadOnlyList<string>? knownLevels)
    {
        bool forced = expression is Expression.Call { Function: "C", Arguments.Count: 1 };
        Expression inner = forced ? ((Expression.Call)expression).Arguments[0] : expression;
        if (
            inner is Expression.Name
            && scope.Find(inner.Text, forced || knownLevels is not null) is { Levels: { } levels } category
        )
        {
            int slot = category.Slot;
            var factor = new Factor(expression.Text, variables => variables[slot], levels, [category]);
            return knownLevels is null
                ? factor
                : Recoded(
                    factor,
                    Enumerable.Range(0, levels.Count).Select(level => (double)level),
                    code => levels[(int)code],
                    knownLevels,
                    scope
                );
        }

        var arithmetic = new Arithmetic(scope);
        var number = new Factor(expression.Text, arithmetic.Compile(inner), null, arithmetic.Used);
        // New data may hold only those levels of a text column that happen to look like numbers.
        if (!forced && knownLevels is null)
            return number;
        if (arithmetic.Used.Count != 1 || arithmetic.Used.Single() is not { Values: { } values })
        {
            throw InputException.AtKey(
                scope.Key,
                $"The levels of {Words.Quote(expression.Text)} are not known in advance.",
                "Give C() one column or one count, such as peers."
            );
        }
        return Recoded(number, values.Distinct(), Words.Exact, knownLevels, scope);
    }

    // Looks the level up from the value of the factor's one variable.
    private static Factor Recoded(
        Factor factor,
        IEnumerable<double> inputs,
        Func<double, string> labelOf,
        IReadOnlyList<string>? knownLevels,
        Scope scope
    )
    {
        Variable variable = factor.Variables.Single();
        var variables = new double[scope.Slots];
        Dictionary<double, string> labels = inputs.ToDictionary(
            input => input,
            input =>
            {
                variables[variable.Slot] = input;
                double value = factor.Evaluate(variables);
                return double.IsFinite(value)
                    ? labelOf(value)
                    : throw Error(input, "has no finite value", "Change the formula so that it has.");
            }
        );
        Labels levels = knownLevels is null ? Labels.Sorted(labels.Values) : new Labels(knownLevels);
        Dictionary<double, double> positions = labels.ToDictionary(
            entry => entry.Key,
            entry =>
                levels.IndexOf(entry.Value) is var position and >= 0
                    ? (double)position
                    : throw Error(
                        entry.Key,
                        $"has the category {Words.Quote(entry.Value)}, which the fit never saw",
                        $"Recode it as {Words.List(levels.Select(Words.Quote), "or")}, or fit again on data that have it."
                    )
        );
        int slot = variable.Slot;
        return factor with { Levels = levels, Evaluate = values => positions[values[slot]] };

        InputException Error(double input, string problem, string remedy) =>
            variable.Source is { } column
                ? column.Origin.Error(variable.Values!.ToList().IndexOf(input), $"{Words.Quote(factor.Text)} {problem}.", remedy)
                : InputException.AtKey(scope.Key, $"{Words.Quote(factor.Text)} {problem}.", remedy);
    }
}
