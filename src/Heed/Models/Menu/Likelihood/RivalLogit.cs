using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>The logit that has the attention's variables in utility, at its maximum.</summary>
internal sealed record RivalLogit(AttentionAsUtility Terms, double LogLikelihood, int Parameters)
{
    private const string Marker = "may be overlooked";

    /// <summary>Climbs from the logit without them, whose parameters are given. Null where they add nothing to it.</summary>
    public static RivalLogit? Fit(CriterionInputs inputs, double[] without, int freeWithout, FitOptions options, Workers workers)
    {
        (MenuSystem system, Menus menus) = (inputs.System, inputs.System.Menus);
        List<bool> certain = system.Rows.Attention!.Certain;
        string? marker = certain.Contains(true) ? Marker : null;
        var terms = new AttentionAsUtility(system.Model.Attention!.Formula, system.Model.Utility.Formula, marker);
        if (!terms.AddsTerms)
            return null;
        var marks = new double[menus.Choices.RowCount];
        foreach ((int position, int row) in menus.Row.Index())
            marks[row] = certain[position] ? 0 : 1;
        Table choices = marker is null ? menus.Choices : menus.Choices.With(marker, marks);
        MenuModel model = system.Model with
        {
            Attention = null,
            Always = [],
            DefaultColumn = null,
            Draws = system.Draws,
            Utility = system.Model.Utility with { Formula = terms.Formula },
        };
        MenuSystem logit;
        try
        {
            logit = new MenuSystem(
                model,
                new MenuData { Choices = choices, Occasions = menus.Occasions },
                new Description()
            );
        }
        catch (InputException)
        {
            // A term of attention need not have a value on the rows that are always considered.
            return null;
        }

        Parameter[] parameters = ParameterSettings.Restrict(
            logit.Parameters,
            AttentionAsUtility.OptionsFor(logit.Names, options)
        );
        var likelihood = new MenuLikelihood(
            new CriterionInputs(logit, inputs.Purchases, new SobolTastes(logit, options.Seed, workers))
        );
        var surface = new Surface(likelihood, parameters, workers);
        if (surface.Free.Count <= freeWithout)
            return null;
        double[] start =
        [
            .. parameters.Select(parameter =>
                !parameter.IsFixed && system.Names.IndexOf(parameter.Name) is >= 0 and var index
                    ? without[index]
                    : parameter.Start
            ),
        ];
        EvaluatedPoint top = surface.Climb(surface.Free, start, 1000 * surface.Tolerance, "Attention's variables in utility").Top;
        return new RivalLogit(terms, top.Value, surface.Free.Count);
    }

    public bool Beats(FitResult fit) => AttentionAsUtility.Wins(LogLikelihood, Parameters, fit);
}
