using Heed.Data;
using Heed.Estimation;
using Heed.Numerics;

namespace Heed.Expansion;

/// <summary>
/// The greedy search of Kashaev, Lazzati and Xiao (2026): from all candidate links, make the move that helps most after a
/// refit, until none does. A move changes one market only, so all are screened cheaply and the promising ones refitted. Before
/// the search stops, every move is refitted.
/// </summary>
internal sealed class LinkSearch
{
    /// <summary>A gain smaller than this is the residue of a climb.</summary>
    private const double RealGain = 1e-4;

    // How many moves each way of ranking them sends on to be refitted.
    private const int ByPromise = 12;
    private const int ByCertainty = 4;

    /// <summary>
    /// The share of a mark-down that lapses at each step, so that the link is looked at again as the network changes.
    /// </summary>
    private const double Forgiven = 0.05;

    /// <summary>One link moves the curvature little, so it is measured only once in so many steps.</summary>
    private const int StepsPerCurvature = 4;

    private readonly MarketSpells builder;
    private readonly ExpansionModel model;
    private readonly Workers workers;
    private readonly ILookup<int, int> linksOf;
    private readonly AgentSpells[][] markets;
    private readonly bool[] kept;

    // The spells of each link's market with that link switched, until the market changes.
    private readonly AgentSpells[]?[] switched;

    // The share of a Newton step's promise that each link's last refit made good.
    private readonly double[] credit;
    private readonly List<int> steps = [];
    private double[][]? inverseCurvature;

    // Changes of the parameters whose outer products sum to the inverse curvature.
    private double[][] newtonRoot = [];

    /// <summary>Prepares a search among the links of the builder's system.</summary>
    public LinkSearch(MarketSpells builder, ExpansionModel model, IReadOnlyList<Parameter> parameters, Workers workers)
    {
        (this.builder, this.model, this.workers) = (builder, model, workers);
        Network candidates = builder.System.Network;
        builder.RefuseTooLarge(market => 1 + candidates.Degree(market), "network.search", "Search among fewer candidates.");
        Links = [.. candidates.Edges];
        linksOf = Enumerable.Range(0, Links.Length).ToLookup(link => Links[link].Agent);
        markets = builder.BuildAll(workers);
        kept = [.. Links.Select(_ => true)];
        switched = new AgentSpells[]?[Links.Length];
        credit = [.. Links.Select(_ => 1.0)];
        Surface = new Surface(Likelihood, parameters, workers.Serial);
    }

    /// <summary>Whether moves are screened. If not, every move is refitted at every step.</summary>
    public bool Screens { get; init; } = true;

    public Edge[] Links { get; }

    public IReadOnlyList<bool> Kept => kept;

    /// <summary>The link that each step removed or put back.</summary>
    public IReadOnlyList<int> Steps => steps;

    /// <summary>
    /// For each candidate, the refitted log-likelihood with it less that without it, the other links as they ended.
    /// </summary>
    public double[] Evidence { get; private set; } = [];

    /// <summary>The likelihood of all candidates, whose coordinates serve every refit.</summary>
    public Surface Surface { get; }

    public OpeningLikelihood Likelihood => new(builder, markets);

    public Network Network => new(markets.Length, Links.Where((_, link) => kept[link]));

    /// <summary>Searches from the present network, and returns the maximum on the one where it ends.</summary>
    public EvaluatedPoint Run(double[] start)
    {
        EvaluatedPoint here = Climb(Likelihood, start);
        for (int step = 0; ; step++)
        {
            workers.Report(
                $"Search: {Words.Count(kept.Count(link => link), "link")}, log-likelihood {Words.Decimals(here.Value, 3)}"
            );
            if (step % StepsPerCurvature == 0)
                MeasureCurvature(here);
            Move[] tried = Screens ? RefitShortlist(here) : [];
            if (!tried.Any(Helps))
            {
                workers.Report($"Search: refitting each of {Words.Count(Links.Length, "link")}");
                tried = Refit([.. Enumerable.Range(0, Links.Length)], here);
                Evidence = [.. tried.Select(move => (kept[move.Link] ? -1 : 1) * (move.Top.Value - here.Value))];
            }
            if (tried.Where(Helps).MaxBy(move => move.Gain) is not { } best)
                return here;
            Switch(best.Link);
            here = best.Top;
        }
    }

    private bool IsAllowed(int link) => kept[link] || model.AddBack;

    private bool Helps(Move move) => IsAllowed(move.Link) && move.Gain > RealGain;

    private double Reward(int link) => kept[link] ? model.Penalty : -model.Penalty;

    private AgentSpells[] Switched(int link) =>
        switched[link] ??= builder.Build(
            Links[link].Agent,
            [.. linksOf[Links[link].Agent].Where(other => kept[other] != (other == link)).Select(other => Links[other].Peer)]
        );

    private void Switch(int link)
    {
        markets[Links[link].Agent] = Switched(link);
        kept[link] = !kept[link];
        foreach (int other in linksOf[Links[link].Agent])
            (switched[other], credit[other]) = (null, 1);
        steps.Add(link);
    }

    private void MeasureCurvature(EvaluatedPoint here)
    {
        Curvature? curvature = Curvature.Measure(Surface.With(Likelihood), Surface.Free, here);
        inverseCurvature = curvature?.Preconditioner;
        newtonRoot = [.. curvature?.InverseRoot.Select(Surface.Free.Direction) ?? []];
    }

    /// <summary>
    /// Refits the best moves by what a Newton step promises, and by the gain that is certain. For a link that matters much the
    /// promise is far too high, and would crowd out the others at every step if it were not marked down.
    /// </summary>
    private Move[] RefitShortlist(EvaluatedPoint here)
    {
        (double Certain, double Newton)[] gains = Screen(here);
        int[] allowed = [.. Enumerable.Range(0, Links.Length).Where(IsAllowed)];
        IEnumerable<int> Best(Func<int, double> gain, int count) => allowed.OrderByDescending(gain).Take(count);
        IEnumerable<int> promising = Best(link => gains[link].Certain + credit[link] * gains[link].Newton, ByPromise);
        Move[] moves = Refit([.. promising.Union(Best(link => gains[link].Certain, ByCertainty)).Order()], here);
        for (int link = 0; link < credit.Length; link++)
            credit[link] += Forgiven * Math.Max(0, 1 - credit[link]);
        foreach (Move move in moves.Where(move => gains[move.Link].Newton > RealGain))
            credit[move.Link] = (move.Gain - gains[move.Link].Certain) / gains[move.Link].Newton;
        return moves;
    }

    /// <summary>Each move's gain at the present parameters, and what a Newton step would add.</summary>
    private (double Certain, double Newton)[] Screen(EvaluatedPoint here)
    {
        Workers serial = workers.Serial;
        double[] LogQuiet(OpeningLikelihood part) => part.LogQuiet(part.Chances(here.Point, serial));
        double[]? everyone = builder.System.IsShared ? LogQuiet(Likelihood) : null;
        var gains = new (double, double)[Links.Length];
        workers.For(markets.Length, market =>
        {
            double[]? others = everyone is null ? null : Dense.Step(everyone, -1, LogQuiet(new(builder, [markets[market]])));
            EvaluatedPoint Alone(AgentSpells[] agents)
            {
                var part = new OpeningLikelihood(builder, [agents]) { Background = others };
                return EvaluatedPoint.At((point, gradient) => part.Evaluate(point, gradient, serial), here.Point);
            }

            EvaluatedPoint now = Alone(markets[market]);
            foreach (int link in linksOf[market].Where(IsAllowed))
            {
                EvaluatedPoint then = Alone(Switched(link));
                double[] step = Dense.Apply(newtonRoot, Dense.Step(then.Gradient, -1, now.Gradient));
                gains[link] = (then.Value - now.Value + Reward(link), Dense.Dot(step, step) / 2);
            }
        });
        return gains;
    }

    private Move[] Refit(int[] links, EvaluatedPoint here)
    {
        var moves = new Move[links.Length];
        workers.For(links.Length, index =>
        {
            int link = links[index];
            var changed = markets.Select((agents, market) => market == Links[link].Agent ? Switched(link) : agents);
            EvaluatedPoint top = Climb(new OpeningLikelihood(builder, changed), here.Point);
            moves[index] = new Move(link, top, top.Value - here.Value + Reward(link));
        });
        return moves;
    }

    private EvaluatedPoint Climb(OpeningLikelihood likelihood, double[] start) =>
        Surface.With(likelihood).Climb(Surface.Free, start, 100 * Surface.Tolerance, "Search", inverseCurvature).Top;

    /// <summary>A link switched, with the maximum that follows, and the gain after the penalty.</summary>
    private sealed record Move(int Link, EvaluatedPoint Top, double Gain);
}
