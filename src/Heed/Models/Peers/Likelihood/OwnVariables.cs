using Heed.Data;
using Heed.Formulas;

namespace Heed.Peers;

/// <summary>What one formula sees of an agent's own choices, beside "current". A user's column of the same name wins.</summary>
internal sealed class OwnVariables
{
    private const int LongestHistory = 1000;

    private readonly List<(string Name, int Nearest, int Furthest, int Slot)> stretches = [];
    private Variable? timesChosen;
    private Variable? everChosen;

    /// <summary>Offers the variables to a scope, before its formula is bound.</summary>
    public OwnVariables(Scope scope, Labels alternatives)
    {
        scope.DefineUnlessColumn("own", () => Own = scope.DefineCategory("own", alternatives));
        scope.DefineUnlessColumn("times_chosen", () => timesChosen = scope.DefineNumber("times_chosen"));
        scope.DefineUnlessColumn("ever_chosen", () => everChosen = scope.DefineNumber("ever_chosen", [0, 1]));
        foreach ((string name, bool isOneChoice) in (ReadOnlySpan<(string, bool)>)[("chose", true), ("own_last", false)])
        {
            scope.DefineFunction(name, (argument, slot) =>
            {
                int length = LengthOf(name, argument, scope.Key);
                stretches.Add((name, isOneChoice ? length : 1, length, slot));
            });
        }
    }

    /// <summary>Her current choice as a category; null unless the formula reads it.</summary>
    public Variable? Own { get; private set; }

    /// <summary>The variables that count over her whole past.</summary>
    public IEnumerable<Variable> Cumulative => new[] { timesChosen, everChosen }.OfType<Variable>();

    /// <summary>The names of those that the formula reads of her past.</summary>
    public IEnumerable<string> PastTerms => [.. stretches.Select(one => one.Name), .. Cumulative.Select(one => one.Name)];

    /// <summary>How many of her last choices the formula tells apart.</summary>
    public int Depth => stretches.Select(one => one.Furthest).Append(1).Max();

    public bool AreUsed => Own is not null || PastTerms.Any();

    /// <summary>Reads the number of choices in a call such as chose(2).</summary>
    public static int LengthOf(string function, Expression argument, string key) =>
        argument is Expression.Number { Value: >= 1 and <= LongestHistory and var length } && double.IsInteger(length)
            ? (int)length
            : throw InputException.AtKey(
                key,
                $"{function}({argument.Text}) has no valid number of choices.",
                $"Give a whole number from 1 to {Words.Count(LongestHistory)}, as in {function}(2)."
            );

    public bool IsOfPast(Variable variable) =>
        Cumulative.Contains(variable) || stretches.Exists(one => one.Slot == variable.Slot);

    public void Load(OwnPast? past, int alternative, int current, Span<double> variables)
    {
        if (Own is not null)
            variables[Own.Slot] = current;
        if (timesChosen is not null)
            variables[timesChosen.Slot] = past!.TimesChosen(alternative);
        if (everChosen is not null)
            variables[everChosen.Slot] = Math.Min(1, past!.TimesChosen(alternative));
        foreach ((_, int nearest, int furthest, int slot) in stretches)
            variables[slot] = past!.Among(nearest, furthest, alternative);
    }
}
