using Heed.Data;

namespace Heed.Adoption;

/// <summary>People on a network, some of whom have adopted.</summary>
public sealed record AdoptionData
{
    /// <summary>
    /// One row a person: agent or id, adopted, and optionally time, earliest, latest, enters, exits and covariates. With a column
    /// diffusion, one row for each person and diffusion.
    /// </summary>
    public Table? Agents { get; init; }

    /// <summary>The network, with the columns agent and peer (who influences the agent).</summary>
    public Table? Edges { get; init; }

    /// <summary>Whether each edge also holds in reverse.</summary>
    public bool Undirected { get; init; }

    /// <summary>
    /// The number or date that counts as time 0. Dates need it. Whoever adopted by then had adopted at the start.
    /// </summary>
    public Moment? Start { get; init; }

    /// <summary>For ranks that start again in each village or class: the column that names it.</summary>
    public string? RanksWithin { get; init; }

    /// <summary>Periods, covariates that change, and the links' weights, layers and times.</summary>
    public Dynamics Dynamics { get; init; } = new();

    internal AdoptionData WithNamedTables() =>
        this with
        {
            Agents = Agents?.Called("agents"),
            Edges = Edges?.Called("edges"),
            Dynamics = Dynamics with
            {
                Covariates =
                [
                    .. Dynamics.Covariates.Select((table, n) => table.Called(n == 0 ? "covariates" : $"covariates {n + 1}")),
                ],
            },
        };
}
