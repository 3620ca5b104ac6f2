using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Menu;

/// <summary>The logit that has the attention's variables in utility, at its maximum.</summary>
internal sealed record RivalLogit(string Kind, AttentionAsUtility Terms, double LogLikelihood, int Parameters)
{
    private const string Marker = "may be overlooked";

    /// <summary>Climbs from the logit without them, whose parameters are given. Null where they add nothing to it.</summary>
    public static RivalLogit? Fit(CriterionInputs inputs, double[] without, int freeWithout, FitOptions options, Workers workers)
    {
        MenuSystem system = inputs.System;
        bool keepsClasses = system.HasClasses && system.Slots.Exists(slot => slot is { IsByClass: true, Equation: "utility" });
        MenuModel model = system.Model with { Draws = system.Draws, Classes = keepsClasses ? system.Layout.Classes : 1 };
        if (Bind(system, model) is not ({ } logit, { } terms))
            return null;
        FitOptions own = AttentionAsUtility.OptionsFor(logit.Names, options with { Start = new Dictionary<string, double>() });
        var rival = new CriterionInputs(logit, inputs.Purchases, new SobolTastes(logit, options.Seed, workers))
        {
            IsAngle = CorrelationAngles.For(logit, own),
        };
        Parameter[] parameters = ParameterSettings.Restrict(rival.Parameters, own);
        var surface = new Surface(new MenuLikelihood(rival), parameters, workers);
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
        ClimbResult climb = logit.HasClasses
            ? ClassSearch
                .Run(surface, logit.Layout, [.. start.Select(value => (double?)value)], logit.IsMixed ? 1 : null, options.Seed)
                .Best
            : surface.Climb(surface.Free, start, 1000 * surface.Tolerance, "Attention's variables in utility");
        string kind =
            logit.HasClasses ? "Latent-class logit"
            : system.IsMixed ? "Mixed logit"
            : logit.Nests is null ? "Plain logit"
            : "Nested logit";
        return new RivalLogit(kind, terms, climb.Top.Value, surface.Free.Count);
    }

    /// <summary>
    /// A variant of a model with attention, bound without it and with its terms in utility. Null where there are none to move.
    /// </summary>
    public static (MenuSystem? Logit, AttentionAsUtility? Terms) Bind(MenuSystem system, MenuModel variant)
    {
        (Menus menus, List<bool> certain) = (system.Menus, system.Rows.Attention!.Certain);
        string? marker = certain.Contains(true) ? Marker : null;
        var terms = new AttentionAsUtility(system.Model.Attention!.Formula, system.Model.Utility.Formula, marker);
        if (!terms.AddsTerms)
            return default;
        var marks = new double[menus.Choices.RowCount];
        foreach ((int position, int row) in menus.Row.Index())
            marks[row] = certain[position] ? 0 : 1;
        Table choices = marker is null ? menus.Choices : menus.Choices.With(marker, marks);
        MenuModel model = variant with
        {
            Attention = null,
            Always = [],
            AttentiveClasses = [],
            DefaultColumn = null,
            Money = variant.InMoneyUnits ? variant.Money : null,
            Utility = variant.Utility with { Formula = terms.Formula },
        };
        try
        {
            return (
                new MenuSystem(model, new MenuData { Choices = choices, Occasions = menus.Occasions }, new Description()),
                terms
            );
        }
        catch (InputException)
        {
            // A term of attention need not have a value on the rows that are always considered.
            return default;
        }
    }

    public bool Beats(FitResult fit) => AttentionAsUtility.Wins(LogLikelihood, Parameters, fit);
}
