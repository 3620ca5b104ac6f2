using System.Buffers;
using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>
/// The likelihood of the openings, under either clock. Under a shared one the agents meet only in each cell's
/// S = Σ ln(1 - P), the log of the chance that a ring brings no opening at all.
/// </summary>
internal sealed class OpeningLikelihood : ILikelihood
{
    private const int SpellsInChunk = 20_000;

    // Below this, the vectorised logistic has stopped falling.
    private const double SmallestChance = 1e-300;

    private readonly int[] offsets;
    private readonly int agentsInChunk;

    public OpeningLikelihood(MarketSpells builder, IEnumerable<AgentSpells[]> markets)
    {
        (Builder, System, Grid) = (builder, builder.System, builder.Grid);
        Agents = [.. markets.SelectMany(agents => agents)];
        offsets = new int[Agents.Length + 1];
        for (int agent = 0; agent < Agents.Length; agent++)
            offsets[agent + 1] = offsets[agent] + SpellChances.Width * Agents[agent].Padded;
        agentsInChunk = 1 + (int)((long)SpellsInChunk * SpellChances.Width * Agents.Length / (1 + offsets[^1]));
    }

    public MarketSpells Builder { get; }

    public ExpansionSystem System { get; }

    public TimeGrid Grid { get; }

    public AgentSpells[] Agents { get; }

    /// <summary>Where these are only some of the agents: the others' part of each cell's S, taken as constant.</summary>
    public double[]? Background { get; init; }

    public long Observations => Builder.Events;

    public bool IsConcave => false;

    public double Cost => (0.01 + 0.001 * System.ParameterCount) * offsets[^1] / SpellChances.Width;

    public double Evaluate(double[] parameters, double[] gradient, Workers workers)
    {
        double[] buffer = ArrayPool<double>.Shared.Rent(offsets[^1]);
        Fill(parameters, buffer, workers);
        (double value, double[]? rings) = System.IsShared ? ScoreClock(LogQuiet(buffer)) : (0, null);
        value += workers.Sum(Agents.Length, agentsInChunk, gradient, (from, to, part) =>
        {
            double sum = 0;
            for (int agent = from; agent < to; agent++)
                sum += Score(Agents[agent], ChancesOf(agent, buffer), rings, part);
            return sum;
        });
        ArrayPool<double>.Shared.Return(buffer);
        return value + Observations * Math.Log(System.Rate);
    }

    /// <summary>A buffer with every agent's probabilities, to be read by <see cref="ChancesOf"/>.</summary>
    public double[] Chances(double[] parameters, Workers workers)
    {
        var buffer = new double[offsets[^1]];
        Fill(parameters, buffer, workers);
        return buffer;
    }

    public SpellChances ChancesOf(int agent, double[] buffer) => new(buffer.AsSpan(offsets[agent]), Agents[agent].Padded);

    /// <summary>Each cell's S, under a shared clock.</summary>
    public double[] LogQuiet(double[] buffer)
    {
        var sums = new double[Grid.Cells];
        for (int agent = 0; agent < Agents.Length; agent++)
        {
            int[] edges = Agents[agent].Edges;
            Span<double> own = ChancesOf(agent, buffer).LogQuiet;
            sums[edges[0]] += own[0];
            for (int spell = 1; spell < edges.Length - 1; spell++)
                sums[edges[spell]] += own[spell] - own[spell - 1];
            if (edges[^1] < sums.Length)
                sums[edges[^1]] -= own[edges.Length - 2];
        }
        for (int cell = 1; cell < sums.Length; cell++)
            sums[cell] += sums[cell - 1];
        if (Background is not null)
            Dense.AddScaled(sums, 1, Background);
        return sums;
    }

    /// <summary>
    /// The shared clock's terms: S on the dates with openings, less the expected number of such dates. Their derivative in a
    /// cell's S is the expected number of rings in it, given the data; it is returned summed up to each cell.
    /// </summary>
    public (double Value, double[] Rings) ScoreClock(double[] logQuiet)
    {
        var rings = new double[logQuiet.Length + 1];
        double value = 0;
        for (int cell = 0; cell < logQuiet.Length; cell++)
        {
            double s = logQuiet[cell],
                here = 0;
            if (Grid.HasOpening[cell])
            {
                (here, value) = (1, value + s);
            }
            else if (cell % 2 == 1)
            {
                double all = System.Rate * Grid.Length(cell, cell + 1);
                double eventful = s > -1e-4 ? -s * (1 + s / 2 * (1 + s / 3)) : 1 - Math.Exp(s);
                (here, value) = (all * (1 - eventful), value - all * eventful);
            }
            rings[cell + 1] = rings[cell] + here;
        }
        return (value, rings);
    }

    /// <summary>One agent's terms, with her part of the gradient. It uses up her chances.</summary>
    public double Score(AgentSpells spells, SpellChances chances, double[]? rings, double[] gradient)
    {
        double value = 0;
        for (int spell = 0; spell < spells.Count; spell++)
        {
            double events = spells.Events[spell],
                opening = chances.Opening[spell];
            double passes = rings is null
                ? System.Rate * spells.Lengths[spell]
                : rings[spells.Edges[spell + 1]] - rings[spells.Edges[spell]] - events;
            if (rings is null)
                value -= passes * opening;
            if (events > 0)
            {
                double logOpening = opening > SmallestChance ? Math.Log(opening) : double.NegativeInfinity;
                value += events * (rings is null ? logOpening : logOpening - chances.LogQuiet[spell]);
            }
            double slope = events - passes * chances.Drag[spell];
            chances.Overlooked[spell] *= slope;
            chances.Declined[spell] *= slope;
        }
        spells.Attention?.AddGradient(chances.Overlooked, gradient);
        spells.Utility.AddGradient(chances.Declined, gradient);
        return value;
    }

    /// <summary>Half the weight goes by time and half by openings, which crowd into the short spells.</summary>
    public CrossProducts DesignMoments()
    {
        var moments = new CrossProducts(System.ParameterCount);
        double time = Math.Max(double.Epsilon, Agents.Sum(spells => spells.Lengths.Sum())),
            events = Math.Max(1, Agents.Sum(spells => spells.Events.Sum()));
        foreach (AgentSpells spells in Agents)
        {
            foreach (SpellDesign design in new[] { spells.Attention, spells.Utility }.OfType<SpellDesign>())
            {
                var row = new double[design.Columns.Length];
                for (int spell = 0; spell < spells.Count; spell++)
                {
                    for (int k = 0; k < row.Length; k++)
                        row[k] = design.Columns[k][spell];
                    moments.Add(design.Parameters, row, (spells.Lengths[spell] / time + spells.Events[spell] / events) / 2);
                }
            }
        }
        return moments;
    }

    public IEnumerable<UnitTerm> ByUnit(double[] parameters, Workers workers) =>
        new OpeningScores(this, parameters, workers).ByAgent();

    public IEnumerable<Score> ByObservation(double[] parameters, Workers workers) =>
        new OpeningScores(this, parameters, workers).ByDate().Select(Estimation.Score.Take);

    public int[] ClusterOfUnit(string cluster) => Components.Membership(OpeningScores.Clusters(this, cluster));

    // Logistic probabilities rule nothing out.
    public InputException? FindImpossible(double[] parameters, Workers workers) => null;

    private void Fill(double[] parameters, double[] buffer, Workers workers) =>
        workers.ForChunks(Agents.Length, agentsInChunk, (from, to) =>
        {
            for (int agent = from; agent < to; agent++)
                ChancesOf(agent, buffer).Fill(Agents[agent], parameters, System.IsShared);
        });
}
