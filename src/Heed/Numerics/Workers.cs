using System.Numerics.Tensors;
using System.Runtime.ExceptionServices;

namespace Heed.Numerics;

/// <summary>
/// Runs work on several threads. Work is cut into pieces that depend on the data alone, and sums are taken in the order of
/// the pieces, so every thread count gives the same bits.
/// </summary>
internal sealed class Workers
{
    private const int MostChunks = 256;

    private readonly RunOptions options;

    public Workers(RunOptions? options = null)
    {
        this.options = options ?? new RunOptions();
        Threads = this.options.Threads ?? Environment.ProcessorCount;
        if (Threads < 1)
            throw new InputException("threads", null, "The number of threads is below 1.", "Leave it out to use all cores.");
    }

    public int Threads { get; }

    /// <summary>For work inside one piece of a parallel loop.</summary>
    public Workers Serial => new(options with { Threads = 1, Progress = null });

    public void Report(string step) => options.Progress?.Report(step);

    public void StopIfCancelled() => options.Cancellation.ThrowIfCancellationRequested();

    /// <summary>Calls the body for 0 to count - 1. Of several failures, the one with the lowest index is thrown.</summary>
    public void For(int count, Action<int> body)
    {
        int next = -1,
            firstFailed = int.MaxValue;
        ExceptionDispatchInfo? failure = null;
        var gate = new Lock();
        void Work()
        {
            for (int index; (index = Interlocked.Increment(ref next)) < count && index < Volatile.Read(ref firstFailed);)
            {
                try
                {
                    StopIfCancelled();
                    body(index);
                }
                catch (Exception error)
                {
                    lock (gate)
                    {
                        if (index < firstFailed)
                            (firstFailed, failure) = (index, ExceptionDispatchInfo.Capture(error));
                    }
                }
            }
        }

        int threads = Math.Min(Threads, count);
        if (threads <= 1)
            Work();
        else
            Parallel.For(0, threads, _ => Work());
        failure?.Throw();
    }

    /// <summary>The results for 0 to count - 1, in order.</summary>
    public T[] Map<T>(int count, Func<int, T> compute)
    {
        var results = new T[count];
        For(count, index => results[index] = compute(index));
        return results;
    }

    /// <summary>Calls the body with the first and the one-past-last item of each chunk.</summary>
    public void ForChunks(int items, int smallestChunk, Action<int, int> body)
    {
        int chunks = ChunkCount(items, smallestChunk);
        For(chunks, chunk => body(Edge(items, chunks, chunk), Edge(items, chunks, chunk + 1)));
    }

    /// <summary>
    /// Sums a value and its gradient over items. The body gets a chunk's first and one-past-last item and a zeroed
    /// gradient to add to, and returns the chunk's value.
    /// </summary>
    public double Sum(int items, int smallestChunk, double[] gradient, Func<int, int, double[], double> body)
    {
        int chunks = ChunkCount(items, smallestChunk);
        var values = new double[chunks];
        var gradients = new double[chunks][];
        For(chunks, chunk =>
        {
            gradients[chunk] = new double[gradient.Length];
            values[chunk] = body(Edge(items, chunks, chunk), Edge(items, chunks, chunk + 1), gradients[chunk]);
        });
        Array.Clear(gradient);
        foreach (double[] part in gradients)
            TensorPrimitives.Add(gradient, part, gradient);
        return values.Sum();
    }

    private static int ChunkCount(int items, int smallestChunk) => Math.Clamp(items / smallestChunk, 1, MostChunks);

    private static int Edge(int items, int chunks, int chunk) => (int)((long)items * chunk / chunks);
}
