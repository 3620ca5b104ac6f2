namespace Heed.Estimation;

/// <summary>Matches the names and values that a user gives to a model's parameters.</summary>
internal static class ParameterSettings
{
    /// <summary>A value for every parameter: the user's, else the one the specification lists.</summary>
    public static double[] Complete(IReadOnlyList<Parameter> parameters, IReadOnlyDictionary<string, double> given)
    {
        double?[] values = Partial(parameters, given);
        string[] missing =
        [
            .. parameters.Where((_, index) => values[index] is null).Select(parameter => Words.Quote(parameter.Name)),
        ];
        if (missing.Length > 0)
        {
            throw InputException.AtKey(
                "parameters",
                $"There is no value for {Words.List(missing)}.",
                "Give each under [parameters], or take them from a fit with --fit."
            );
        }
        return [.. values.Select(value => value!.Value)];
    }

    /// <summary>The same, with null where there is neither.</summary>
    public static double?[] Partial(IReadOnlyList<Parameter> parameters, IReadOnlyDictionary<string, double> given)
    {
        double?[] values = [.. parameters.Select(parameter => parameter.Listed)];
        foreach ((string name, double value) in given)
            values[Find(parameters, "parameters", name, value)] = value;
        return values;
    }

    /// <summary>The parameters with the user's bounds and fixed values in force.</summary>
    public static Parameter[] Restrict(IReadOnlyList<Parameter> declared, FitOptions options)
    {
        Parameter[] parameters = [.. declared];
        foreach ((string name, (double from, double to)) in options.Bounds)
        {
            int index = Find(parameters, "bounds", name);
            (double lower, double upper) = (Math.Max(from, parameters[index].Lower), Math.Min(to, parameters[index].Upper));
            if (!(lower < upper))
                throw InputException.AtKey(
                    $"bounds.{name}",
                    $"The bounds of {name} leave no room.",
                    "Give the lower first; for one value use [fixed]."
                );
            parameters[index] = parameters[index] with
            {
                Lower = lower,
                Upper = upper,
                Start = Math.Clamp(parameters[index].Start, lower, upper),
            };
        }
        foreach ((string name, double value) in options.Fixed)
        {
            int index = Find(parameters, "fixed", name, value);
            parameters[index] = parameters[index] with { Start = value, IsFixed = true };
        }
        return parameters;
    }

    /// <summary>The position of a named parameter. Spaces in the name do not matter.</summary>
    public static int Find(IReadOnlyList<Parameter> parameters, string section, string name, double? value = null)
    {
        string[] names = [.. parameters.Select(parameter => parameter.Name)];
        int index = Array.IndexOf(names, name);
        if (index < 0)
            index = Array.IndexOf(Array.ConvertAll(names, Words.Squeezed), Words.Squeezed(name));
        if (index < 0)
            throw InputException.AtKey(
                $"{section}.{name}",
                $"The model has no parameter {Words.Quote(name)}.",
                Words.Choose(name, names)
            );
        Parameter found = parameters[index];
        if (value is { } given && !(double.IsFinite(given) && given >= found.Lower && given <= found.Upper))
        {
            string range = found.IsBounded ? $" from {Words.Exact(found.Lower)} to {Words.Exact(found.Upper)}" : "";
            throw InputException.AtKey(
                $"{section}.{name}",
                $"{name} cannot be {Words.Exact(given)}.",
                $"Give a finite number{range}."
            );
        }
        return index;
    }
}
