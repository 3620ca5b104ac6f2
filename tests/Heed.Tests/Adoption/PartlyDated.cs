using Heed.Adoption;
using Heed.Numerics;

namespace Heed.Tests.Adoption;

/// <summary>
/// Adoptions of which some are known only to lie in a window, with their likelihood computed literally: one forward equation over
/// all subsets of those adopters, in steps of half a unit of time.
/// </summary>
/// <param name="Model">The model.</param>
/// <param name="Exact">The data with their exact times.</param>
/// <param name="Option">What each adopted, from 1; 0 for nothing.</param>
/// <param name="Windows">When: after one time and up to another, or at the time that both are.</param>
/// <param name="Rate">A person's rate for an option at a time, given what each has adopted; 0 while she is absent.</param>
internal sealed record PartlyDated(
    AdoptionModel Model,
    AdoptionData Exact,
    int[] Option,
    (double From, double To)[] Windows,
    Func<int, int, double, Func<int, int>, double> Rate
)
{
    private const double Step = 0.5;

    public AdoptionData Data =>
        Exact with
        {
            Agents = Exact
                .Agents!.With("time", Windows.Select(one => one.From == one.To && double.IsFinite(one.To) ? one.To : double.NaN))
                .With("earliest", Windows.Select(one => one.From < one.To && one.From > 0 ? one.From : double.NaN))
                .With("latest", Windows.Select(one => one.From < one.To && one.To < Model.Horizon ? one.To : double.NaN)),
        };

    private int[] Undated => [.. Enumerable.Range(0, Option.Length).Where(agent => Windows[agent].From < Windows[agent].To)];

    public static PartlyDated Of(Village village, int horizon, Dictionary<string, double> values, int seed) =>
        new(
            village.Model(AdoptionTiming.Mixed, horizon, values.ContainsKey("rate.peer_mean(x)")),
            village.Data,
            village.Option,
            Coarsened(village.Time.Select(time => double.IsNaN(time) ? double.PositiveInfinity : time), horizon, seed),
            (agent, option, _, optionOf) => village.Rate(agent, option, peer => optionOf(peer) > 0, values)
        );

    public static PartlyDated Of(Town town, Dictionary<string, double> values, int seed) =>
        new(
            town.Model with { Timing = AdoptionTiming.Mixed },
            town.Data,
            [.. town.People.Select(person => person.Option)],
            Coarsened(town.People.Select(person => person.Time), Town.Horizon, seed),
            (agent, option, time, optionOf) => town.IsPresent(agent, time) ? town.Rate(agent, option, time, optionOf, values) : 0
        );

    /// <summary>With a pair, the chance of the data and of the first adopting before the second.</summary>
    public double LogLikelihood((int First, int Second)? order = null)
    {
        int[] undated = Undated,
            states = [.. Enumerable.Range(0, 1 << undated.Length)];
        double[] chances = Dense.Unit(states.Length, 0);
        Func<int, int> In(int state, double by) =>
            agent =>
                (Array.IndexOf(undated, agent) is var bit and >= 0 ? (state >> bit & 1) == 1 : Windows[agent].To <= by)
                    ? Option[agent]
                    : 0;
        bool MayMove(int agent, Func<int, int> optionOf) => agent != order?.Second || optionOf(order.Value.First) > 0;
        for (double now = 0; now < Model.Horizon; now += Step)
        {
            double Exit(Func<int, int> optionOf) =>
                (
                    from agent in Enumerable.Range(0, Option.Length)
                    where optionOf(agent) == 0
                    from option in Enumerable.Range(1, (Model.Alternatives?.Count ?? 2) - 1)
                    select Rate(agent, option, now, optionOf)
                ).Sum();
            chances = Advance(
                chances,
                Array.ConvertAll(states, state => Exit(In(state, now))),
                [
                    .. from state in states
                    from mover in undated.Index()
                    let optionOf = In(state, now)
                    where optionOf(mover.Item) == 0 && MayMove(mover.Item, optionOf)
                    where Windows[mover.Item].From <= now && now < Windows[mover.Item].To
                    select (state, state | 1 << mover.Index, Rate(mover.Item, Option[mover.Item], now, optionOf)),
                ]
            );
            foreach (int agent in Enumerable.Range(0, Option.Length).Where(agent => Windows[agent] == (now + Step, now + Step)))
            {
                foreach (int state in states)
                    chances[state] *= MayMove(agent, In(state, now)) ? Rate(agent, Option[agent], now + Step, In(state, now)) : 0;
            }
        }
        return Math.Log(chances[^1]);
    }

    private static (double, double)[] Coarsened(IEnumerable<double> times, int horizon, int seed)
    {
        var random = new RandomStream(seed, "windows");
        (double, double) Around(double time) =>
            random.Below(4) switch
            {
                0 => (time, time),
                1 => (0, horizon),
                _ => (Math.Max(0, time - Step * (1 + random.Below(3))), Math.Min(horizon, time + Step * random.Below(3))),
            };
        return [.. times.Select(time => time == 0 || double.IsInfinity(time) ? (time, time) : Around(time))];
    }

    /// <summary>One step by uniformization, in which every term is positive.</summary>
    private static double[] Advance(double[] chances, double[] exits, (int From, int To, double Rate)[] jumps)
    {
        double pace = exits.Max() + 1e-9,
            logPoisson = -pace * Step;
        var total = new double[chances.Length];
        for (int step = 1; step < 1.5 * pace * Step + 60; step++)
        {
            Dense.AddScaled(total, Math.Exp(logPoisson), chances);
            double[] next = [.. chances.Select((chance, state) => chance * (1 - exits[state] / pace))];
            foreach ((int from, int to, double rate) in jumps)
                next[to] += chances[from] * rate / pace;
            (chances, logPoisson) = (next, logPoisson + Math.Log(pace * Step / step));
        }
        return total;
    }
}
