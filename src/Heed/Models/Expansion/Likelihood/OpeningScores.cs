using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>The gradient, split by date or by agent. Use one for one split.</summary>
internal sealed class OpeningScores
{
    private readonly OpeningLikelihood likelihood;
    private readonly double[] buffer;
    private readonly double[]? rings;
    private readonly double clockValue;
    private readonly int size;

    public OpeningScores(OpeningLikelihood likelihood, double[] parameters, Workers workers)
    {
        (this.likelihood, size) = (likelihood, parameters.Length);
        buffer = likelihood.Chances(parameters, workers);
        (clockValue, rings) = likelihood.System.IsShared ? likelihood.ScoreClock(likelihood.LogQuiet(buffer)) : (0, null);
    }

    /// <summary>The positions of each cluster's agents. A market is in the cluster of its first row.</summary>
    public static int[][] Clusters(OpeningLikelihood likelihood, string cluster)
    {
        Industry industry = likelihood.System.Industry;
        Column? column = cluster is "firm" or "market"
            ? null
            : MarketLinks.ColumnOf(industry.Markets, cluster, "estimation.cluster");
        string Label(int position)
        {
            (int market, int firm) = industry.Split(likelihood.Agents[position].Agent);
            return column?.Group(industry.Markets.FirstRow(market))
                ?? (cluster == "firm" ? industry.Firms.Names[firm] : industry.Markets.Names[market]);
        }
        return [.. Enumerable.Range(0, likelihood.Agents.Length).GroupBy(Label).Select(group => group.ToArray())];
    }

    public IEnumerable<UnitTerm> ByAgent()
    {
        (double logRate, double[] gradient) = (Math.Log(likelihood.System.Rate), new double[size]);
        double ofClock = (clockValue + likelihood.Observations * logRate) / likelihood.Agents.Length;
        foreach ((int agent, AgentSpells spells) in likelihood.Agents.Index())
        {
            double value = likelihood.Score(spells, likelihood.ChancesOf(agent, buffer), rings, gradient);
            value += rings is null ? spells.Events.Sum() * logRate : ofClock;
            yield return new UnitTerm(agent, value, Score.Take(gradient));
        }
    }

    /// <summary>One score for each date with openings and the wait before it, and one for the wait after the last.</summary>
    public IEnumerable<double[]> ByDate()
    {
        TimeGrid grid = likelihood.Grid;
        ILookup<int, (int Agent, int Spell)> beginning = likelihood
            .Agents.SelectMany((spells, agent) => spells.Edges.Select((cell, spell) => (Cell: cell, Begun: (agent, spell))))
            .ToLookup(entry => entry.Cell, entry => entry.Begun);

        // What one ring without openings adds to the gradient, kept up to date as spells begin and end.
        var perRing = new double[size];
        var score = new double[size];
        for (int cell = 0; cell < grid.Cells; cell++)
        {
            foreach ((int agent, int spell) in beginning[cell])
            {
                if (spell > 0)
                    Add(agent, spell - 1, Drag(agent, spell - 1), perRing);
                if (spell < likelihood.Agents[agent].Count)
                    Add(agent, spell, -Drag(agent, spell), perRing);
            }
            double count = rings is null
                ? likelihood.System.Rate * grid.Length(cell, cell + 1)
                : rings[cell + 1] - rings[cell];
            Dense.AddScaled(score, count, perRing);
            if (!grid.HasOpening[cell])
                continue;
            foreach ((int agent, int next) in beginning[cell + 1].Where(begun => begun.Spell > 0))
            {
                double events = likelihood.Agents[agent].Events[next - 1];
                Add(agent, next - 1, rings is null ? events : events * (1 + Drag(agent, next - 1)), score);
            }
            yield return score;
            score = new double[size];
        }
        yield return score;
    }

    private double Drag(int agent, int spell) => likelihood.ChancesOf(agent, buffer).Drag[spell];

    /// <summary>Adds the gradient of ln P in one spell, times a factor.</summary>
    private void Add(int agent, int spell, double factor, double[] target)
    {
        SpellChances chances = likelihood.ChancesOf(agent, buffer);
        likelihood.Agents[agent].Attention?.AddRow(spell, factor * chances.Overlooked[spell], target);
        likelihood.Agents[agent].Utility.AddRow(spell, factor * chances.Declined[spell], target);
    }
}
