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

    // Refits are made in batches of a fixed size, so that the steps do not depend on the number of threads.
    private const int Batch = 4;
    private const int MostShortlisted = 12;

    private readonly SpellBuilder builder;
    private readonly ExpansionModel model;
    private readonly Workers workers;
    private readonly ILookup<int, int> linksOf;
    private readonly Spells[][] markets;
    private readonly bool[] kept;

    // The spells of each link's market with that link switched, until the market changes.
    private readonly Spells[]?[] switched;
    private readonly List<int> steps = [];
    private double[][]? inverseCurvature;

    /// <summary>Prepares a search among the links of the builder's system.</summary>
    public LinkSearch(SpellBuilder builder, ExpansionModel model, IReadOnlyList<Parameter> parameters, Workers workers)
    {
        (this.builder, this.model, this.workers) = (builder, model, workers);
        Network candidates = builder.System.Network;
        builder.RefuseTooLarge(market => 1 + candidates.Degree(market), "network.search", "Search among fewer candidates.");
        Links = [.. candidates.Edges];
        linksOf = Enumerable.Range(0, Links.Length).ToLookup(link => Links[link].Agent);
        markets = builder.BuildAll(workers);
        kept = [.. Links.Select(_ => true)];
        switched = new Spells[]?[Links.Length];
        Surface = new Surface(Likelihood, parameters, workers.Serial);
    }

    /// <summary>Whether moves are screened. If not, every move is refitted at every step.</summary>
    public bool Screens { get; init; } = true;

    public Edge[] Links { get; }

    public IReadOnlyList<bool> Kept => kept;

    /// <summary>The link that each step removed or put back.</summary>
    public IReadOnlyList<int> Steps => steps;

    /// <summary>For each candidate, the refitted log-likelihood with it less that without it, the other links as they ended.</summary>
    public double[] Evidence { get; private set; } = [];

    /// <summary>The likelihood of all candidates, whose coordinates serve every refit.</summary>
    public Surface Surface { get; }

    public OpeningLikelihood Likelihood => new(builder, markets);

    public Network Network => new(markets.Length, Links.Where((_, link) => kept[link]));

    /// <summary>Searches from the present network, and returns the maximum on the one where it ends.</summary>
    public Probe Run(double[] start)
    {
        Probe here = Climb(Likelihood, start);
        var overlooked = new HashSet<int>();
        while (true)
        {
            workers.Report(
                $"Search: {Words.Count(kept.Count(link => link), "link")}, log-likelihood {Words.Decimals(here.Value, 3)}"
            );
            Curvature? curvature = Curvature.Measure(Surface.With(Likelihood), Surface.Free, here);
            inverseCurvature = curvature?.Preconditioner;
            Move[] tried = Screens ? Shortlist(here, curvature, overlooked) : [];
            if (!tried.Any(Helps))
            {
                workers.Report($"Search: refitting each of {Words.Count(Links.Length, "link")}");
                tried = Refit([.. Enumerable.Range(0, Links.Length)], here);
                Evidence = [.. tried.Select(move => (kept[move.Link] ? -1 : 1) * (move.Top.Value - here.Value))];
                overlooked = [.. tried.Where(Helps).Select(move => move.Link)];
            }
            if (tried.Where(Helps).MaxBy(move => move.Gain) is not { } best)
                return here;

            // What the screen has missed once is refitted for as long as it helps.
            overlooked.IntersectWith(tried.Where(move => Helps(move) && move != best).Select(move => move.Link));
            Switch(best.Link);
            here = best.Top;
        }
    }

    private bool IsAllowed(int link) => kept[link] || model.AddBack;

    private bool Helps(Move move) => IsAllowed(move.Link) && move.Gain > RealGain;

    private double Reward(int link) => kept[link] ? model.Penalty : -model.Penalty;

    private Spells[] Switched(int link) =>
        switched[link] ??= builder.Build(
            Links[link].Agent,
            linksOf[Links[link].Agent].Where(other => kept[other] != (other == link)).Select(other => Links[other].Peer)
        );

    private void Switch(int link)
    {
        markets[Links[link].Agent] = Switched(link);
        kept[link] = !kept[link];
        foreach (int other in linksOf[Links[link].Agent])
            switched[other] = null;
        steps.Add(link);
    }

    /// <summary>Refits moves in order of their promise, while one may still beat the best so far.</summary>
    private Move[] Shortlist(Probe here, Curvature? curvature, HashSet<int> overlooked)
    {
        double[] promise = Screen(here, curvature);
        List<Move> tried = [.. Refit([.. overlooked.Order()], here)];
        IEnumerable<int> ranked = Enumerable
            .Range(0, Links.Length)
            .Where(link => IsAllowed(link) && !overlooked.Contains(link))
            .OrderByDescending(link => promise[link]);
        foreach (int[] batch in ranked.Take(MostShortlisted).Chunk(Batch))
        {
            if (tried.Exists(move => Helps(move) && move.Gain > promise[batch[0]]))
                break;
            tried.AddRange(Refit(batch, here));
        }
        return [.. tried];
    }

    /// <summary>Each move's gain at the present parameters, plus twice what a Newton step would add: a generous guess.</summary>
    private double[] Screen(Probe here, Curvature? curvature)
    {
        Workers serial = workers.Serial;
        double[][] newton = [.. curvature?.InverseRoot.Select(Surface.Free.Direction) ?? []];
        double[] LogQuiet(OpeningLikelihood part) => part.LogQuiet(part.Chances(here.Point, serial));
        double[]? everyone = builder.System.IsShared ? LogQuiet(Likelihood) : null;
        var promise = new double[Links.Length];
        workers.For(markets.Length, market =>
        {
            double[]? others = everyone is null ? null : Dense.Step(everyone, -1, LogQuiet(new(builder, [markets[market]])));
            Probe Alone(Spells[] agents)
            {
                var part = new OpeningLikelihood(builder, [agents]) { Background = others };
                return Probe.At((point, gradient) => part.Evaluate(point, gradient, serial), here.Point);
            }

            Probe now = Alone(markets[market]);
            foreach (int link in linksOf[market].Where(IsAllowed))
            {
                Probe then = Alone(Switched(link));
                double[] step = Dense.Apply(newton, Dense.Step(then.Gradient, -1, now.Gradient));
                promise[link] = then.Value - now.Value + Dense.Dot(step, step) + Reward(link);
            }
        });
        return promise;
    }

    private Move[] Refit(int[] links, Probe here)
    {
        var moves = new Move[links.Length];
        workers.For(links.Length, index =>
        {
            int link = links[index];
            var changed = markets.Select((agents, market) => market == Links[link].Agent ? Switched(link) : agents);
            Probe top = Climb(new OpeningLikelihood(builder, changed), here.Point);
            moves[index] = new Move(link, top, top.Value - here.Value + Reward(link));
        });
        return moves;
    }

    private Probe Climb(OpeningLikelihood likelihood, double[] start) =>
        Surface.With(likelihood).Climb(Surface.Free, start, 100 * Surface.Tolerance, "Search", inverseCurvature).Top;

    /// <summary>A link switched, with the maximum that follows, and the gain after the penalty.</summary>
    private sealed record Move(int Link, Probe Top, double Gain);
}
