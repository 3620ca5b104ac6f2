namespace Heed.Tests.Influence;

/// <summary>Villages of people with a few friends each, simulated literally and written as files with the naive model.</summary>
internal sealed record Villages(int Count, int Size, int Seed)
{
    /// <summary>The peer effect.</summary>
    public double Effect { get; init; }

    /// <summary>How much the index rises over the study.</summary>
    public double Trend { get; init; }

    /// <summary>The spread of tastes. With any, friends are the nearest in taste.</summary>
    public double Tastes { get; init; }

    /// <summary>The spread of the villages' levels.</summary>
    public double Levels { get; init; }

    public int Friends { get; init; } = 3;

    private int People => Count * Size;

    /// <summary>Revisions between "no" and "yes" at rate 1. The kind is a value of observed, or "snapshots".</summary>
    public void WriteRevisions(Sandbox box, string kind = "revisions", string model = "peers", int length = 30)
    {
        (var random, List<string> rows, var on) = (new Random(Seed), [], new bool[People]);
        (int[][] friends, double[] own) = Draw(random, box);
        string Row(double time, int agent) => FormattableString.Invariant($"{time},{agent},{(on[agent] ? "yes" : "no")}");
        for (double time = 0, wave = 0; time < length;)
        {
            time -= Math.Log(1 - random.NextDouble()) / People;
            for (; kind == "snapshots" && wave <= Math.Min(time, length); wave++)
                rows.AddRange(Enumerable.Range(0, People).Select(agent => Row(wave, agent)));
            int who = random.Next(People);
            double index =
                own[who] + Trend * (time / length - 0.5) + Effect * (friends[who].Count(peer => on[peer]) - Friends / 2.0);
            (bool was, on[who]) = (on[who], random.NextDouble() < 1 / (1 + Math.Exp(-index)));
            if (
                time < length
                && (kind == "revisions" || (kind == "changes" && was != on[who]) || (kind == "nondefault" && on[who]))
            )
                rows.Add(Row(time, who));
        }

        box.WriteRows("choices.csv", "time,agent,choice", rows);
        box.WriteRows("agents.csv", "agent,village", Enumerable.Range(0, People).Select(agent => $"{agent},v{agent / Size}"));
        string choices = kind == "snapshots" ? "snapshots = 'choices.csv'" : $"events = 'choices.csv', observed = '{kind}'";
        box.Write(
            "model.toml",
            $$"""
            model = "{{model}}"
            alternatives = ["no", "yes"]
            data = { {{choices}}, agents = "agents.csv", edges = "edges.csv", start = 0, end = {{length}} }
            clock.rate = 1
            utility.formula = "{{(model == "peers" ? "peers" : "peer_share")}}"
            estimation.starts = 1

            """
        );
    }

    /// <summary>Adoptions up to time 10, with a covariate x. Returns what was written.</summary>
    public (int[][] Friends, double[] X, double[] Times) WriteAdoptions(Sandbox box, string timing = "exact")
    {
        var random = new Random(Seed);
        (int[][] friends, double[] own) = Draw(random, box);
        double[] x = [.. own.Select(_ => Math.Round(Normal(random), 2))],
            times = [.. own.Select(_ => double.PositiveInfinity)];
        const double Step = 0.02;
        for (int step = 0; step < 10 / Step; step++)
        {
            double now = step * Step;
            foreach (int who in Enumerable.Range(0, People).Where(agent => double.IsInfinity(times[agent])))
            {
                double share = friends[who].Count(peer => times[peer] <= now) / (double)Friends;
                if (
                    random.NextDouble()
                    < Step * Math.Exp(-2.8 + 0.4 * x[who] + own[who] + Trend * (now / 10 - 0.5) + Effect * share)
                )
                    times[who] = now + Step * (1 - random.NextDouble());
            }
        }

        times = timing == "periods" ? Array.ConvertAll(times, Math.Ceiling) : times;
        string Outcome(double time) => double.IsFinite(time) ? FormattableString.Invariant($"1,{time}") : "0,";
        box.WriteRows(
            "agents.csv",
            "agent,x,adopted,time",
            x.Select((value, agent) => FormattableString.Invariant($"{agent},{value},{Outcome(times[agent])}"))
        );
        box.Write(
            "model.toml",
            $$"""
            model = "adoption"
            timing = "{{timing}}"
            horizon = 10
            data = { agents = "agents.csv", edges = "edges.csv" }
            rate.formula = "x + peer_share"

            """
        );
        return (friends, x, times);
    }

    private static double Normal(Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);

    private (int[][] Friends, double[] Own) Draw(Random random, Sandbox box)
    {
        double[] tastes = [.. new int[People].Select(_ => Tastes * Normal(random))],
            levels = [.. new int[Count].Select(_ => Levels * Normal(random))];
        int[] FriendsOf(int agent) =>
            [
                .. Enumerable
                    .Range(agent / Size * Size, Size)
                    .Where(other => other != agent)
                    .OrderBy(other => Tastes > 0 ? Math.Abs(tastes[other] - tastes[agent]) : random.NextDouble())
                    .Take(Friends),
            ];
        int[][] friends = [.. Enumerable.Range(0, People).Select(FriendsOf)];
        box.WriteRows("edges.csv", "agent,peer", friends.SelectMany((own, agent) => own.Select(peer => $"{agent},{peer}")));
        return (friends, [.. tastes.Select((taste, agent) => taste + levels[agent / Size])]);
    }
}
