using System.Globalization;
using Heed.Estimation;
using Heed.IO.Studies;
using Heed.Numerics;
using Heed.Results;

namespace Heed.Tests.Expansion;

/// <summary>Runs the files of the paper's application, unchanged, on simulated tables with the columns they ask for.</summary>
public sealed class TeaChainTests : IDisposable
{
    private const int Cities = 6,
        Years = 6;

    private static readonly string[] Firms = ["Heytea", "Nayuki"];
    private static readonly DateTime FirstDay = new(2015, 1, 1);

    private static readonly Dictionary<string, double> Truth = Firms
        .SelectMany(firm =>
            new Dictionary<string, double>
            {
                [$"attention.firm[{firm}]"] = -5,
                [$"attention.firm[{firm}]:density"] = 2,
                [$"attention.firm[{firm}]:own_near"] = 0.01,
                [$"attention.firm[{firm}]:rival_near"] = 0.01,
                [$"utility.firm[{firm}]"] = -5.5,
                [$"utility.firm[{firm}]:gdp"] = 1,
            }
        )
        .ToDictionary();

    private readonly Sandbox sandbox = new();
    private readonly (double Gdp, double Density)[] byCityAndYear;
    private readonly List<(int Day, int Firm, int City)> openings = [];

    public TeaChainTests()
    {
        var random = new RandomStream(1, "tea chains");
        byCityAndYear = [.. Enumerable.Range(0, Cities * Years).Select(_ => (random.Uniform(0, 4), random.Uniform(0, 4)))];
        for (int day = 0; day < 365 * Years; day++)
        {
            foreach ((int firm, int city) in Agents)
            {
                double near = openings.Count(store => Math.Abs(store.City - city) == 1);
                double attention = Literal.Logistic(-5 + 2 * Density(city, day) + 0.01 * near);
                if (random.Uniform() < attention * Literal.Logistic(-5.5 + Gdp(city, day)))
                    openings.Add((day, firm, city));
            }
        }
        static string Date(int day) => FirstDay.AddDays(day).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        IEnumerable<int> cities = Enumerable.Range(0, Cities);
        sandbox.WriteRows("openings.csv", "date,firm,market", openings.Select(o => $"{Date(o.Day)},{Firms[o.Firm]},c{o.City}"));
        sandbox.WriteRows(
            "markets.csv",
            "market,date,province,latitude,longitude,gdp,density",
            from city in cities
            from day in Enumerable.Range(0, Years).Select(year => 365 * year)
            select FormattableString.Invariant(
                $"c{city},{Date(day)},p{city / 3},{22 + city},{105 + city},{Gdp(city, day)},{Density(city, day)}"
            )
        );
        sandbox.WriteRows("borders.csv", "market,neighbor", cities.Skip(1).Select(city => $"c{city - 1},c{city}"));
    }

    private static IEnumerable<(int Firm, int City)> Agents =>
        from firm in Enumerable.Range(0, 2) from city in Enumerable.Range(0, Cities) select (firm, city);

    // Among six cities, the five nearest are all others.
    private static HashSet<(string, string)> Candidates =>
        [.. from one in Agents from other in Agents where one.City != other.City select ($"c{one.City}", $"c{other.City}")];

    [Fact]
    public void The_main_file_searches_for_links_and_runs_the_counterfactuals()
    {
        // Six cities say little of 36 parameters, and the search would be slow. So those that are 0 in truth are held there.
        ModelStudy study = Open("tea-chains-fit.toml");
        Problem problem = study.Bind(null);
        Dictionary<string, double> held = problem.ParameterNames.Except(Truth.Keys).ToDictionary(name => name, _ => 0.0);
        FitResult fit = problem.Fit(study.FitOptions with { Starts = 1, Start = Truth, Fixed = held, EstimatesOnly = true });
        HashSet<(string, string)> Pairs(string table) =>
            [.. fit.Tables[table].Text("market").Zip(fit.Tables[table].Text("neighbor"))];

        Assert.True(fit.Converged);
        Assert.Equal(Candidates, [.. Pairs("links"), .. Pairs("dropped_links")]);
        Assert.NotEmpty(Pairs("links"));
        Expect.Close(LogLikelihood(fit.Values, Pairs("links"), hasSpillovers: false), fit.LogLikelihood, 1e-8);

        Analysis whatIf = study.Answer(Question.WhatIf, new QuestionInputs(fit.Values, fit, new RunOptions()))!;
        Assert.Equal(
            ["baseline", "full attention", "no attention across markets"],
            whatIf.Tables["final_shares"].Text("scenario").Distinct()
        );
        Assert.Equal(1, whatIf.Tables["shares"].Numbers("share")[0]);
    }

    [Theory]
    [InlineData("tea-chains-fit.toml", false)]
    [InlineData("tea-spillovers-fit.toml", true)]
    public void Each_file_has_the_equations_of_the_paper(string file, bool hasSpillovers)
    {
        Problem problem = Open(file).Bind(null);
        var random = new RandomStream(2, "tea chains");
        double Drawn(string name) =>
            name.Contains(':') ? random.Uniform(-1, 1) * (name.Contains('^') ? 1e-5 : 0.01) : random.Uniform(-3, -1);
        Dictionary<string, double> values = problem.ParameterNames.ToDictionary(name => name, Drawn);
        Assert.Equal(hasSpillovers ? 40 : 36, values.Count);
        Expect.Close(LogLikelihood(values, Candidates, hasSpillovers), problem.Evaluate(values).LogLikelihood, 1e-10);
    }

    public void Dispose() => sandbox.Dispose();

    private double Gdp(int city, int day) => byCityAndYear[city * Years + day / 365].Gdp;

    private double Density(int city, int day) => byCityAndYear[city * Years + day / 365].Density;

    private ModelStudy Open(string file)
    {
        File.Copy(Repository.PathOf($"replication/kashaev-lazzati-xiao-2026/{file}"), sandbox[file]);
        return ModelStudy.Open(new ModelFile(sandbox[file], CancellationToken.None));
    }

    // Sections 5.2 and C.3, day by day.
    private double LogLikelihood(IReadOnlyDictionary<string, double> values, HashSet<(string, string)> links, bool hasSpillovers)
    {
        var stores = new int[2, Cities];
        double Chance(int firm, int city, int day)
        {
            double Near(int owner) =>
                Enumerable.Range(0, Cities).Sum(other => links.Contains(($"c{city}", $"c{other}")) ? stores[owner, other] : 0);
            double Index(string equation, params (string Name, double Count)[] near)
            {
                double Of(string term) => values[$"{equation}.firm[{Firms[firm]}]{term}"];
                (string Name, double Count)[] counts = [("own", stores[firm, city]), ("rival", stores[1 - firm, city]), .. near];
                return Of("")
                    + Of(":gdp") * Gdp(city, day)
                    + Of(":density") * Density(city, day)
                    + counts.Sum(one => Of($":{one.Name}") * one.Count + Of($":I({one.Name}^2)") * one.Count * one.Count);
            }
            return Literal.Logistic(Index("attention", ("own_near", Near(firm)), ("rival_near", Near(1 - firm))))
                * Literal.Logistic(Index("utility", hasSpillovers ? [("own_near", Near(firm))] : []));
        }

        (double sum, double eventful) = (0, 0);
        for (int day = openings[0].Day; day <= openings[^1].Day; day++)
        {
            (int Firm, int City)[] today = [.. from store in openings where store.Day == day select (store.Firm, store.City)];
            foreach ((int firm, int city) in today.Length > 0 ? Agents : [])
                sum += Math.Log(today.Contains((firm, city)) ? Chance(firm, city, day) : 1 - Chance(firm, city, day));
            foreach ((int firm, int city) in today)
                stores[firm, city]++;
            if (today.Length > 0 || day % 365 == 0)
                eventful = 1 - Agents.Aggregate(1.0, (none, agent) => none * (1 - Chance(agent.Firm, agent.City, day)));
            sum -= day < openings[^1].Day ? eventful : 0;
        }
        return sum;
    }
}
