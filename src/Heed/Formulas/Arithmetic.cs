namespace Heed.Formulas;

/// <summary>Computes a number from the array that holds a scope's variables.</summary>
internal delegate double Evaluator(ReadOnlySpan<double> variables);

/// <summary>Compiles one numeric expression, such as I(x^2 / 10) or log1p(peers). A comparison gives 1 or 0.</summary>
internal sealed class Arithmetic(Scope scope)
{
    private static readonly Dictionary<string, Func<double, double>> OfOne = new()
    {
        ["I"] = x => x,
        ["log"] = Math.Log,
        ["log1p"] = MathNet.Numerics.SpecialFunctions.Log1p,
        ["exp"] = Math.Exp,
        ["sqrt"] = Math.Sqrt,
        ["abs"] = Math.Abs,
    };

    private static readonly Dictionary<string, Func<double, double, double>> OfTwo = new()
    {
        ["pmin"] = Math.Min,
        ["pmax"] = Math.Max,
    };

    /// <summary>The variables that the compiled expressions read.</summary>
    public HashSet<Variable> Used { get; } = new(ReferenceEqualityComparer.Instance);

    public Evaluator Compile(Expression expression) =>
        expression switch
        {
            Expression.Number { Value: var value } => _ => value,
            Expression.Name name => Read(Numeric(scope.Find(name.Text))),
            Expression.Unary { Operator: "+" } plus => Compile(plus.Operand),
            Expression.Unary { Operator: "-" } minus => Apply(x => -x, Measured(minus.Operand)),
            Expression.Unary not => Apply(x => Truth(x == 0, x), not.Operand),
            Expression.Binary { Operator: "==" or "!=", Left: Expression.Name name, Right: Expression.Quoted level } test =>
                IsLevel(scope.Find(name.Text, asCategory: true), level.Value, test.Operator == "=="),
            Expression.Binary { Operator: "==" or "!=", Left: Expression.Quoted, Right: Expression.Name } test => Compile(
                test with { Left = test.Right, Right = test.Left }
            ),
            Expression.Binary { Operator: "&" or "|" } logic => Apply(Operation(logic), logic.Left, logic.Right),
            Expression.Binary binary => Apply(Operation(binary), Measured(binary.Left), Measured(binary.Right)),
            Expression.Call call => Function(call),
            _ => throw Error(
                $"The text {expression.Text} is not a number.",
                "Compare a category with it, as in I(region == 'north')."
            ),
        };

    // NaN stays NaN through a comparison, so that it is reported and not read as false.
    private static double Truth(bool holds, double operands) =>
        double.IsNaN(operands) ? double.NaN
        : holds ? 1
        : 0;

    private Func<double, double, double> Operation(Expression.Binary binary) =>
        binary.Operator switch
        {
            "+" => (a, b) => a + b,
            "-" => (a, b) => a - b,
            "*" => (a, b) => a * b,
            "/" => (a, b) => a / b,
            "^" => (a, b) => b == 2 ? a * a : Math.Pow(a, b),
            "==" => (a, b) => Truth(a == b, a + b),
            "!=" => (a, b) => Truth(a != b, a + b),
            "<" => (a, b) => Truth(a < b, a + b),
            "<=" => (a, b) => Truth(a <= b, a + b),
            ">" => (a, b) => Truth(a > b, a + b),
            ">=" => (a, b) => Truth(a >= b, a + b),
            "&" => (a, b) => Truth(a != 0 && b != 0, a + b),
            "|" => (a, b) => Truth(a != 0 || b != 0, a + b),
            _ => throw Error($"{Words.Quote(binary.Text)} uses ':' inside a function.", "Multiply with * there."),
        };

    private Evaluator Function(Expression.Call call)
    {
        string name = call.Function;
        string[] known = ["C", .. OfOne.Keys, .. OfTwo.Keys, .. scope.FunctionNames];
        if (!known.Contains(name))
            throw Error($"The formula calls {Words.Quote(name)}, which is no function here.", Words.Choose(name, known));
        (int fewest, int most) = OfTwo.ContainsKey(name) ? (2, 2) : (1, scope.MostArguments(name));
        if (call.Arguments.Count < fewest || call.Arguments.Count > most)
            throw Error(
                $"{Words.Quote(call.Text)} has {Words.Count(call.Arguments.Count, "argument")}.",
                fewest == most ? $"Give {name} exactly {most}." : $"Give {name} {fewest} or {most}."
            );
        if (OfOne.TryGetValue(name, out var ofOne))
            return Apply(ofOne, name == "I" ? call.Arguments[0] : Measured(call.Arguments[0]));
        if (OfTwo.TryGetValue(name, out var ofTwo))
            return Apply(ofTwo, Measured(call.Arguments[0]), Measured(call.Arguments[1]));
        return Read(
            scope.Call(name, call.Arguments)
                ?? throw Error(
                    $"{Words.Quote(call.Text)} is a category, and cannot be used as a number.",
                    "Interact it with ':' instead."
                )
        );
    }

    // In Stata, member == 1 speaks of the code. Read by its labels, the column has another number there.
    private Expression Measured(Expression operand)
    {
        Variable? found = operand is Expression.Name ? scope.Find(operand.Text) : null;
        if (found is not { Levels: null, Source.LabelsHideCodes: true })
            return operand;
        (string label, double code) = found.Source.Codes!.MaxBy(entry => entry.Value);
        throw Error(
            $"{Words.Quote(operand.Text)} could stand for its value labels or its codes, and {Words.Quote(label)} has the code "
                + $"{Words.Exact(code)}.",
            $"Compare it with a label, as in I({operand.Text} == {Words.Quote(label)}), "
                + "or set [data] value_labels = false to compute with the codes."
        );
    }

    private Evaluator IsLevel(Variable variable, string level, bool wanted)
    {
        if (variable is { Levels: null, Source.Codes: { } codes })
        {
            if (!codes.ContainsKey(level) || !variable.Source.TryNumber(level, out double value))
                throw Error($"{Words.Quote(variable.Name)} has no label {Words.Quote(level)}.", Words.Choose(level, codes.Keys));
            Evaluator read = Read(variable);
            return variables => (read(variables) == value) == wanted ? 1 : 0;
        }
        if (variable.Levels is null)
            throw Error($"{Words.Quote(variable.Name)} holds numbers, not text.", "Compare it with a number, without quotes.");
        int position = variable.Levels.IndexOf(level),
            slot = variable.Slot;
        if (position < 0 && variable.Source is null)
            throw Error($"{Words.Quote(variable.Name)} has no level {Words.Quote(level)}.", Words.Choose(level, variable.Levels));
        // New data may well lack the level, so for a column this is no error.
        if (position < 0)
            scope.Warn(FormulaText.AbsentLevel(scope.Key, variable.Name, level, variable.Levels));
        Used.Add(variable);
        return variables => (variables[slot] == position) == wanted ? 1 : 0;
    }

    private Variable Numeric(Variable variable) =>
        variable.Levels is null
            ? variable
            : throw Error(
                $"{Words.Quote(variable.Name)} is a category, and cannot be used as a number.",
                $"Use it as a term of its own, or compare it, as in I({variable.Name} == {Words.Quote(variable.Levels[0])})."
                    + variable.Source?.CodeHint(0)
            );

    private Evaluator Read(Variable variable)
    {
        Used.Add(variable);
        int slot = variable.Slot;
        return variables => variables[slot];
    }

    private Evaluator Apply(Func<double, double> function, Expression argument)
    {
        Evaluator inner = Compile(argument);
        return variables => function(inner(variables));
    }

    private Evaluator Apply(Func<double, double, double> function, Expression first, Expression second)
    {
        Evaluator left = Compile(first),
            right = Compile(second);
        return variables => function(left(variables), right(variables));
    }

    private InputException Error(string problem, string remedy) => InputException.AtKey(scope.Key, problem, remedy);
}
