using Heed.Data;
using Heed.Simulation;

namespace Heed.Expansion;

/// <summary>Generates what changes in a design: the markets' entries and exits, covariates, and the traits of links.</summary>
internal static class MarketChanges
{
    /// <summary>The data with all that. Links by region or distance that get traits move from the model into the data.</summary>
    public static (ExpansionModel Model, ExpansionData Data) AddTo(
        ExpansionModel model,
        ExpansionData data,
        ExpansionSimulationOptions options
    )
    {
        bool describesLinks = options is not { LinkWeight: null, LinkLayers: null, LinkTurnover: 0, LinkWaves: null };
        if (!describesLinks && options is { Enter: 0, Exit: 0, Changing.Count: 0 })
            return (model, data);

        var industry = new Industry(data, model.FormulaNames, []);
        (Roster markets, Window window) = (industry.Markets, industry.Window);
        var design = new SimulationOptions
        {
            Seed = options.Seed,
            Changing = options.Changing,
            Enter = options.Enter,
            Exit = options.Exit,
            Network = describesLinks ? DesignOfLinks(options) : null,
        };
        // Links to the nearest markets run one way, whatever the listed ones do.
        bool undirected = data.Undirected && model.Nearest == 0;
        var generator = new ChangeGenerator(design, window, new TimeScale(window.AreDates)) { Undirected = undirected };

        // The generator skips the first alternative, which elsewhere is the default.
        (Table limits, Table? edges, Dynamics drawn) = generator.AddTo(
            new Table().With("agent", markets.Names),
            describesLinks ? PlainLinks(model, data, industry) : null,
            data.Dynamics with { Covariates = [] },
            ["", .. industry.Firms.Names]
        );
        Table? Earlier(Table? stores) =>
            stores?.Take([
                .. stores.Require("date").Rows.Where(row => Roster.ReadDate(stores.Require("date"), row, window) < window.Start),
            ]);

        // The window's stores are drawn anew, and the old ones need not suit the new entries and exits.
        data = data with
        {
            Openings = Earlier(data.Openings),
            Closings = Earlier(data.Closings),
            Markets = WithLimits(markets, limits),
            Firms = industry.Firms.Table,
            Start = window.At(window.Start),
            End = window.At(window.End),
            Dynamics = drawn with
            {
                Covariates = [.. data.Dynamics.Covariates, .. drawn.Covariates.Select(WithHeadersOfMarkets)],
            },
        };
        return edges is null
            ? (model, data)
            : (
                model with
                {
                    Region = null,
                    Nearest = 0,
                },
                data with
                {
                    Neighbors = WithHeadersOfMarkets(edges),
                    Undirected = undirected,
                }
            );
    }

    /// <summary>A table that was made for agents, with the headers that this model reads.</summary>
    public static Table WithHeadersOfMarkets(Table table)
    {
        static string Header(string name) =>
            name switch
            {
                "agent" => Roles.OfMarkets.Agent,
                "peer" => Roles.OfMarkets.Peer,
                "alternative" => Roles.OfMarkets.Alternative,
                _ => name,
            };
        return new Table(table.Origin, table.Columns.Select(column => column with { Name = Header(column.Name) }));
    }

    private static NetworkDesign DesignOfLinks(ExpansionSimulationOptions options) =>
        new()
        {
            Weight = options.LinkWeight,
            Layers = options.LinkLayers,
            Turnover = options.LinkTurnover,
            Waves = options.LinkWaves,
        };

    private static Table PlainLinks(ExpansionModel model, ExpansionData data, Industry industry)
    {
        const string Key = "simulate.network";
        if (data.Neighbors is not null && data.Dynamics.LinkColumns.Any())
            throw InputException.AtKey(
                Key,
                "The neighbours already have weights, layers or times.",
                "Remove this section, or the keys of [network] that name their columns."
            );
        Network links = MarketLinks.Read(model, data with { Dynamics = new() }, industry, []).Linked;
        return links.Links > 0
            ? EdgeList.Write(links, industry.Markets.Names)
            : throw InputException.AtKey(
                Key,
                "There are no links to describe.",
                "Give [data] neighbors, or [network] region or nearest."
            );
    }

    private static Table WithLimits(Roster markets, Table limits)
    {
        int[] memberOfRow = [.. Labels.In(markets.Table.Require("market")).Select(markets.Names.IndexOf)];
        Table table = markets.Table;
        foreach (Column limit in limits.Columns.Skip(1))
        {
            table = table.Find(limit.Name) is null
                ? table.With(limit.Take(memberOfRow))
                : throw InputException.AtKey(
                    limit.Name == Presence.EntersRole ? "simulate.enter" : "simulate.exit",
                    $"The markets already have a column {Words.Quote(limit.Name)}.",
                    "Remove this key."
                );
        }
        return table;
    }
}
