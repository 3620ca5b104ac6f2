namespace Heed.Expansion;

/// <summary>What a firm sees of a market at one time: the row of its covariates, and the stores in it and around it.</summary>
internal readonly record struct FirmMarketState(
    int Market,
    int Firm,
    int Row,
    int Own,
    int Rival,
    double OwnNear,
    double RivalNear
)
{
    /// <summary>A time at which this state holds. It gives the period and the rows of the tables of covariates.</summary>
    public double Time { get; init; }

    /// <summary>For each layer in turn, own_near and rival_near. Null where they are all 0, or no formula reads them.</summary>
    public double[]? ByLayer { get; init; }

    /// <summary>Null where no formula names a rival.</summary>
    public NamedRivalStores? Named { get; init; }

    public FirmMarketState WithoutNeighbors =>
        this with { OwnNear = 0, RivalNear = 0, ByLayer = null, Named = Named?.WithoutNeighbors };

    /// <summary>The state after a change in the market itself or in a neighbour, where every store counts as 1.</summary>
    public FirmMarketState After(StoreChange change)
    {
        int net = change.Opened - change.Closed;
        return (change.Market == Market, change.Firm == Firm) switch
        {
            (true, true) => this with { Own = Own + net },
            (true, false) => this with { Rival = Rival + net, Named = Named?.With(change.Firm, isNear: false, net) },
            (false, true) => this with { OwnNear = OwnNear + net },
            (false, false) => this with { RivalNear = RivalNear + net, Named = Named?.With(change.Firm, isNear: true, net) },
        };
    }
}
