using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Results;
using Heed.Robustness;

namespace Heed.IO.Studies;

/// <summary>Refits a model with period, group and agent effects, and on placebo networks.</summary>
internal sealed class RobustStudy
{
    private readonly ModelStudy study;
    private readonly Problem problem;
    private readonly IInfluenceModel model;
    private readonly InfluenceGroups groups;
    private readonly FitOptions options;
    private readonly Workers workers;
    private readonly List<Diagnostic> warnings = [];

    public RobustStudy(ModelStudy study, FitOptions given)
    {
        if (study.Searches)
            throw InputException.AtKey(
                "network.search",
                "Links that a search chose from these choices would pass every check on them.",
                "Give links from another source, or those that a search found in other data."
            );
        (this.study, problem, workers) = (study, study.Bind(null), new Workers(given));
        model = problem.InfluenceModel
            ?? throw InputException.AtKey(
                "model",
                "The model has no peer effect to put to the test.",
                "Use a peers, selection, adoption or expansion model with a term such as peer_share or own_near."
            );
        groups = InfluenceGroups.Of(model.Agents, model.Network, given);
        if (given.Errors is StandardErrors.Bootstrap)
            warnings.Add(RobustText.NoBootstrap);
        options = given with
        {
            Errors = given.Errors is StandardErrors.Bootstrap or StandardErrors.None ? null : given.Errors,
            CheckInfluence = true,
        };
    }

    public Analysis Run()
    {
        FitResult fit = problem.Fit(options);
        if (fit.Influence is null)
            throw InputException.AtKey(
                "fixed",
                "Every peer term is fixed, so there is no estimate to test.",
                "Free one of them."
            );
        Allowances allowances = model.Allowances(groups);
        (string Name, IReadOnlyList<Setting> Settings)[] variants =
        [
            (RobustText.Periods, allowances.Periods),
            (RobustText.Groups, allowances.Groups),
            (RobustText.Agents, allowances.Agents),
            (RobustText.Degrees, allowances.Degrees),
            (RobustText.All, allowances.All),
        ];
        List<RefittedModel> models = [new(RobustText.Given, [], problem, fit)];
        foreach ((string name, IReadOnlyList<Setting> settings) in variants.Where(variant => variant.Settings.Count > 0))
        {
            workers.Report($"Fitting with {name}");
            if (!models.Exists(other => other.Settings.SequenceEqual(settings)) && Refit(name, settings, fit) is { } refitted)
                models.Add(refitted);
        }

        PlaceboNetworks networks = model.Placebos(groups);
        bool hasGroups = networks.Groups.Count > 1;
        PlaceboFits?[] placebos =
        [
            hasGroups ? OnPlacebos(RobustText.PlaceboWithin, networks, isWithinGroups: true, fit) : null,
            !hasGroups || networks.MayJoinGroups
                ? OnPlacebos(RobustText.PlaceboAcross, networks, isWithinGroups: false, fit)
                : null,
        ];
        string[] terms = new FittedPeerEffect(fit, model.Terms).Names;
        RefittedModel? strictest = models.Find(one => one.Settings.SequenceEqual(allowances.All) && one.Fit.Converged);
        return new RobustReport(terms, models, [.. placebos.OfType<PlaceboFits>()], strictest).ToAnalysis(warnings, workers);
    }

    /// <summary>
    /// The settings of the user's fit for another model, which starts from that fit as far as it has its parameters.
    /// </summary>
    private FitOptions For(Problem other, FitResult fit, FitOptions run)
    {
        HashSet<string> names = [.. other.ParameterNames];
        return run with
        {
            Start = fit.StartsFor(names.Contains),
            Fixed = options.Fixed.Where(entry => names.Contains(entry.Key)).ToDictionary(),
            Bounds = options.Bounds.Where(entry => names.Contains(entry.Key)).ToDictionary(),
            EstimatesOnly = true,
        };
    }

    private RefittedModel? Refit(string name, IReadOnlyList<Setting> settings, FitResult fit)
    {
        try
        {
            ModelStudy variant = ModelVariant.Of(study, settings, study.File.ReadData());
            Problem other = variant.Bind(null);
            FitOptions own =
                variant.FitOptions.Errors == study.FitOptions.Errors
                    ? options
                    : options with
                    {
                        Errors = variant.FitOptions.Errors,
                    };
            return new RefittedModel(name, settings, other, other.Fit(For(other, fit, own)));
        }
        catch (InputException error)
        {
            warnings.Add(RobustText.NotFitted(name, error.Problem));
            return null;
        }
    }

    private PlaceboFits? OnPlacebos(string name, PlaceboNetworks networks, bool isWithinGroups, FitResult fit)
    {
        LinkTable Draw(int number) => networks.Draw(isWithinGroups, new RandomStream(options.Seed, name, number));
        double real = networks.ShareReal(Draw(0));
        if (real > PlaceboFits.MostReal)
            warnings.Add(RobustText.TooFewStrangers(name, real));
        if (real > PlaceboFits.MostReal || study.Placebos == 0)
            return null;
        workers.Report($"Fitting with {name}");
        OrderedDictionary<string, Table> data = study.File.ReadData();
        FitOptions alone = options with
        {
            Threads = 1,
            Progress = null,
            Errors = StandardErrors.None,
            ProfileIntervals = false,
        };
        try
        {
            FitResult[] fits = workers.Map(study.Placebos, number =>
            {
                Problem other = study.OnLinks(Draw(number), networks, data).Bind(null);
                return other.Fit(For(other, fit, alone));
            });
            return new PlaceboFits(name, fits, real);
        }
        catch (InputException error)
        {
            warnings.Add(RobustText.NotFitted(name, error.Problem));
            return null;
        }
    }
}
