using Heed.Choice;
using Heed.Data;
using Heed.Formulas;
using Heed.Numerics;
using Heed.Revisions;

namespace Heed.Peers;

/// <summary>
/// One situation: the design rows of every option, the agent's clock, and a target. With n events and an exposure E it adds
/// n ln(λ P) - E λ (1 - P) to the log-likelihood, P being the target's probability: equation (P2) of docs/peers.md.
/// </summary>
internal readonly ref struct Situation(ReadOnlySpan<long> packed)
{
    /// <summary>The target of a wait during which any revision would have been logged: P is 0.</summary>
    public const int Nothing = -2;

    /// <summary>Both rows of an option that is off the menu.</summary>
    public const int Closed = -1;

    private readonly ReadOnlySpan<long> packed = packed;

    /// <summary>An option's position, <see cref="Options.Default"/> or <see cref="Nothing"/>.</summary>
    public int Target => (int)(packed[0] >> 32);

    public int ClockRow => (int)packed[0];

    /// <summary>As <see cref="Options.Stay"/>. Only a model whose options can be closed keeps it.</summary>
    public int Stay => (int)packed[^1];

    public static long Pack(int high, int low) => (long)high << 32 | (uint)low;

    public int AttentionRow(int option) => (int)(packed[option + 1] >> 32);

    public int UtilityRow(int option) => (int)packed[option + 1];
}

/// <summary>Numbers the distinct situations of a log, and the distinct design rows within them.</summary>
internal sealed class Situations(PeersSystem system)
{
    private readonly TupleIndex index = new(KeyLength(system));

    public DistinctRows? AttentionRows { get; } =
        system.Attention is { } equation ? new(equation.Design, equation.FirstParameter) : null;

    public DistinctRows? UtilityRows { get; } =
        system.Utility is { } equation ? new(equation.Design, equation.FirstParameter) : null;

    public int Count => index.Count;

    public Situation this[int number] => new(index[number]);

    private static int KeyLength(PeersSystem system) => system.OptionCount + (system.Community.HasClosedOptions ? 2 : 1);

    /// <summary>
    /// Replays agents, and hands on each wait and each event as a situation's number. The first pass over a window adds
    /// situations and must be on one thread; later passes only look them up.
    /// </summary>
    public sealed class Reader
    {
        private readonly Situations situations;
        private readonly PeersSystem system;
        private readonly EventLog log;
        private readonly Window window;
        private readonly ILogReplay replay;
        private readonly RowFinder attentionRows;
        private readonly RowFinder utilityRows;
        private readonly long[] rowsOfAlternative;
        private readonly long[] key;
        private (int ClockRow, int Number) idle = (-1, 0);

        public Reader(Situations situations, PeersSystem system, EventLog log, Window window)
        {
            (this.situations, this.system, this.log, this.window) = (situations, system, log, window);
            replay = ILogReplay.For(system, log, window);
            attentionRows = new RowFinder(situations.AttentionRows, replay.View.Attention);
            utilityRows = new RowFinder(situations.UtilityRows, replay.View.Utility);
            rowsOfAlternative = new long[1 + system.OptionCount];
            key = new long[KeyLength(system)];
        }

        /// <summary>Reads one agent. A wait comes with its length, and an event with its position in the log.</summary>
        public void Read(int agent, Action<int, double> wait, Action<int, int> choose)
        {
            if (log.Observed != Observed.Revisions)
            {
                replay.Run(
                    agent,
                    (from, to) => wait(Intern(log.Silent(replay.View.Current), from), to - from),
                    position => choose(Intern(log.Events[position].Choice, log.Events[position].Time), position)
                );
                return;
            }

            // Waiting then depends on the clock alone, so nothing else need split it.
            Window own = system.Community.Timeline.Presence.Within(agent, window);
            double since = own.Start;
            void Reach(double time)
            {
                for (double until; since < time; since = until)
                {
                    until = system.Clock.IsSteady ? time : Math.Min(time, system.Clock.NextChange(agent, since));
                    wait(Idle(system.Clock.RowAt(agent, since)), until - since);
                }
            }
            replay.Run(agent, null, position =>
            {
                Reach(log.Events[position].Time);
                choose(Intern(log.Events[position].Choice, since), position);
            });
            Reach(own.End);
        }

        private int Idle(int clockRow)
        {
            if (idle.ClockRow != clockRow)
            {
                Array.Clear(key);
                key[0] = Situation.Pack(Situation.Nothing, clockRow);
                idle = (clockRow, situations.index.Intern(key));
            }
            return idle.Number;
        }

        private int Intern(int targetAlternative, double time)
        {
            AgentState view = replay.View;
            int[] order = system.OrderOf(view.Agent);
            int target = Options.Default;
            for (int k = 0; k < order.Length; k++)
            {
                int alternative = order[k];
                bool isClosed = view.IsClosed(alternative);
                if (replay.Changed[alternative] && !isClosed)
                {
                    rowsOfAlternative[alternative] = Situation.Pack(
                        attentionRows.Find(alternative, view.Current),
                        utilityRows.Find(alternative, view.Current)
                    );
                    replay.Changed[alternative] = false;
                }
                key[k + 1] = isClosed ? Situation.Pack(Situation.Closed, Situation.Closed) : rowsOfAlternative[alternative];
                target = alternative == targetAlternative ? k : target;
            }

            if (system.Community.HasClosedOptions)
            {
                key[^1] = view.StayIn(order);
            }
            else if (!system.IsRanking)
            {
                // Logit treats options alike, so a canonical order merges situations that differ only in their labels.
                if (target > 0)
                    (key[1], key[target + 1], target) = (key[target + 1], key[1], 0);
                key.AsSpan(target + 2).Sort();
            }
            key[0] = Situation.Pack(target, system.Clock.RowAt(view.Agent, time));
            return situations.index.Intern(key);
        }
    }

    /// <summary>
    /// Finds the design rows of peer counts. An agent meets the same few again and again, so hers are remembered.
    /// </summary>
    private sealed class RowFinder(DistinctRows? rows, PeerCounts? counts)
    {
        private readonly (long Version, int Row)[] remembered = new (long, int)[counts?.States ?? 0];

        public int Find(int alternative, int current)
        {
            if (counts is null)
                return 0;
            int state = counts.State(alternative, current);
            if (state >= 0 && remembered[state].Version == counts.Version)
                return remembered[state].Row;
            int row = rows!.Intern(counts.Variables(alternative, current));
            if (state >= 0)
                remembered[state] = (counts.Version, row);
            return row >= 0 ? row : throw counts.NotFinite();
        }
    }
}
