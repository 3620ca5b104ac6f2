using Heed.Data;
using Heed.Diagnostics;
using Heed.Estimation;
using Heed.Numerics;
using Heed.Simulation;

namespace Heed.Expansion;

/// <summary>Makes data in the formats that a fit reads, generating the firms and markets where none are given.</summary>
internal static class ExpansionSimulator
{
    private const int MostMarkets = 10_000;

    /// <summary>Simulated data, with the value of every parameter and the warnings about the input.</summary>
    public static (ExpansionData Data, IReadOnlyDictionary<string, double> Truth, IReadOnlyList<Diagnostic> Warnings) Simulate(
        ExpansionModel model,
        IReadOnlyDictionary<string, double> values,
        ExpansionSimulationOptions options,
        ExpansionData data,
        FitResult? earlier
    )
    {
        (model, data) = MarketChanges.AddTo(model, Prepare(data.WithNamedTables(), options), options);
        // A window of its own is cut into periods of its own.
        if (options.Duration is not null && earlier is not null)
            earlier = earlier with { Levels = earlier.Levels.Where(entry => entry.Key != Calendar.Key).ToDictionary() };
        var problem = new ExpansionProblem(model, data, earlier);
        double[] truth = ParameterSettings.Complete(problem.Parameters, values);
        ExpansionSystem system = problem.System with { Network = Thinned(problem.System.Network, options) };
        Industry industry = system.Industry;
        double start = industry.Window.Start;

        (Table openings, Table? closings) = Stores(system, truth, options);
        (Table neighbors, Dynamics linkColumns) = NeighborsTable(system);
        var simulated = new ExpansionData
        {
            Openings = openings,
            Closings = closings,
            Markets = industry.Markets.Portable("date", "latitude", "longitude"),
            Firms = industry.Firms.Portable("date"),
            Neighbors = neighbors,
            Dynamics = linkColumns with
            {
                Periods = data.Dynamics.Periods,
                Covariates = [.. system.Timeline.Covariates.Select(table => table.Write(system.Timeline.Scale))],
            },
            Start = industry.Window.At(start),
            End = industry.Window.At(industry.Window.End),
        };
        return (
            simulated,
            new OrderedDictionary<string, double>(problem.ParameterNames.Zip(truth, KeyValuePair.Create)),
            [.. problem.SimulationWarnings(start)]
        );
    }

    /// <summary>The stores from before the window, with one simulated history of it.</summary>
    public static (Table Openings, Table? Closings) Stores(ExpansionSystem system, double[] truth, RunOptions options)
    {
        Industry industry = system.Industry;
        double start = industry.Window.Start;
        StoreChange[] before = [.. industry.Changes.TakeWhile(change => change.Time < start)];
        List<(double Time, int Agent)> Listed(Func<StoreChange, int> count) =>
            [
                .. before.SelectMany(change =>
                    Enumerable.Repeat((change.Time, industry.AgentOf(change.Market, change.Firm)), count(change))
                ),
            ];
        Table TableOf(List<(double Time, int Agent)> stores) =>
            industry.Label(
                [.. stores.Select(store => store.Agent)],
                industry.Window.TimeTable("date", stores.Select(store => store.Time))
            );
        List<(double Time, int Agent)> opened = Listed(change => change.Opened),
            closed = Listed(change => change.Closed);
        var origin = new HistoryStart(system, start, industry.StoresBefore(start));
        new SimulatedHistory(origin, truth, new RandomStream(options.Seed, "openings"), new Workers(options))
        {
            OnOpening = (time, agent) => opened.Add((time, agent)),
        }.RunUntil(industry.Window.End);
        return (TableOf(opened), closed.Count > 0 ? TableOf(closed) : null);
    }

    private static ExpansionData Prepare(ExpansionData data, ExpansionSimulationOptions options)
    {
        if (options.Firms is { } firms)
        {
            if (data.Firms is not null || data.Openings is not null)
                throw AlreadyGiven("firms");
            if (firms.Count == 0 || firms.Contains("") || firms.Distinct().Count() < firms.Count)
                throw InputException.AtKey("simulate.firms", "The firms need distinct names.", "Write firms = [\"A\", \"B\"].");
            data = data with { Firms = new Table().With("firm", firms) };
        }
        if (options.Markets is { } count)
            data = data with
            {
                Markets = (data.Markets ?? data.Openings) is null ? Geography(count, options) : throw AlreadyGiven("markets"),
            };
        else if (options.Regions is not null)
            throw InputException.AtKey(
                "simulate.regions",
                "Regions are made only for generated markets.",
                "Give [simulate] markets too."
            );
        if (options.Covariates.Count > 0)
        {
            Table markets = data.Markets
                ?? throw InputException.AtKey(
                    "simulate.covariates",
                    "There is no table of markets to add to.",
                    "Give [data] markets, or [simulate] markets."
                );
            data = data with { Markets = CovariateGenerator.Add(markets, options.Covariates, options.Seed) };
        }
        return WithWindow(data, options.Duration);
    }

    private static ExpansionData WithWindow(ExpansionData data, double? duration)
    {
        if (duration is null && data.End is null && data.Openings is null)
            throw InputException.AtKey(
                "simulate.duration",
                "The length of time to simulate is unknown.",
                "Give [simulate] duration, in days."
            );
        (double[] times, bool areDates) = data.Openings is null ? ([], false) : Moment.ReadAll(data.Openings.Require("date"));
        Moment start = data.Start ?? new Moment(times.DefaultIfEmpty().Min(), areDates);
        if (duration is not { } length)
            return data with { Start = start };
        length = HistoryOptions.CheckedHorizon(start.Value, length, start.IsDate, "simulate.duration");
        return data with { Start = start, End = new Moment(start.Value + length, start.IsDate) };
    }

    private static InputException AlreadyGiven(string key) =>
        InputException.AtKey(
            $"simulate.{key}",
            $"The data already say which {key} there are.",
            "Remove this key, or the files under [data]."
        );

    /// <summary>Markets scattered around the centres of their regions, on a square of about 2,000 km.</summary>
    private static Table Geography(int count, ExpansionSimulationOptions options)
    {
        if (count is < 1 or > MostMarkets)
            throw InputException.AtKey(
                "simulate.markets",
                $"There cannot be {Words.Count(count)} markets.",
                $"Give 1 to {Words.Count(MostMarkets)}."
            );
        int regions = options.Regions ?? Math.Max(1, count / 6);
        if (regions < 1 || regions > count)
            throw InputException.AtKey(
                "simulate.regions",
                $"There cannot be {Words.Count(regions)} regions.",
                $"Give 1 to {Words.Count(count)}."
            );
        var random = new RandomStream(options.Seed, "geography");
        int[] regionOf =
        [
            .. Enumerable.Range(0, count).Select(market => market < regions ? market : random.Below(regions)).Order(),
        ];
        double[] Degrees(double from)
        {
            double[] centres = [.. Enumerable.Range(0, regions).Select(_ => random.Uniform(from, from + 20))];
            return [.. regionOf.Select(region => Math.Round(centres[region] + 4 / Math.Sqrt(regions) * random.Normal(), 3))];
        }
        static string Numbered(string prefix, int index, int total) =>
            prefix + Words.Exact(index + 1).PadLeft(Words.Exact(total).Length, '0');
        return new Table()
            .With("market", Enumerable.Range(0, count).Select(market => Numbered("m", market, count)))
            .With("region", regionOf.Select(region => Numbered("r", region, regions)))
            .With("latitude", Degrees(22))
            .With("longitude", Degrees(102));
    }

    private static Network Thinned(Network network, ExpansionSimulationOptions options)
    {
        if (options.LinkShare is not (>= 0 and <= 1))
            throw InputException.AtKey(
                "simulate.link_share",
                $"A share cannot be {Words.Exact(options.LinkShare)}.",
                "Give 0 to 1."
            );
        Edge[] edges = [.. network.Edges];
        new RandomStream(options.Seed, "links").Shuffle(edges.AsSpan());
        return new Network(network.Agents, edges.Take((int)Math.Round(options.LinkShare * edges.Length)));
    }

    /// <summary>
    /// Every candidate, marked as real or not, so that a fit finds the true network and a search does not know it.
    /// </summary>
    private static (Table Table, Dynamics Columns) NeighborsTable(ExpansionSystem system)
    {
        LinkTable all = system.Timeline.Links;
        if (all.IsPlain)
            all = new LinkTable(new Network(all.Network.Agents, all.Network.Edges.Concat(system.Network.Edges)));
        (Table table, Dynamics columns) = all.Write(system.Industry.Markets.Names, system.Timeline.Scale);
        IEnumerable<Edge> edges = all.IsPlain ? all.Network.Edges : all.Rows.Select(row => row.Edge);
        if (all.Network.Links > system.Network.Links)
            table = table.With("linked", edges.Select(edge => MarketLinks.Has(system.Network, edge) ? 1 : 0));
        return (MarketChanges.WithHeadersOfMarkets(table), columns);
    }
}
