using System.Runtime.ExceptionServices;

namespace Rebound.Files;

/// <summary>Long work on files: spread over the processors, watched from another thread, and stopped on request.</summary>
internal sealed class Work(CancellationToken cancellation = default)
{
    private static readonly ParallelOptions Threads = new() { MaxDegreeOfParallelism = Math.Clamp(Environment.ProcessorCount, 2, 16) };

    private long done;

    /// <summary>Raised with the name of each phase as it starts.</summary>
    public event Action<string>? Began;

    public string Phase { get; private set; } = "";

    public long Total { get; private set; }

    public long Done => Interlocked.Read(ref done);

    /// <summary>Runs in parallel, and fails with the first failure itself, not with a wrapper.</summary>
    public static void ForEach<T>(IReadOnlyCollection<T> items, Action<T> action)
    {
        if (items.Count == 1)
        {
            action(items.First());
            return;
        }

        try
        {
            Parallel.ForEach(items, Threads, action);
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerExceptions[0]);
        }
    }

    public void Begin(string phase, long total)
    {
        cancellation.ThrowIfCancellationRequested();
        (Phase, Total) = (phase, total);
        Interlocked.Exchange(ref done, 0);
        Began?.Invoke(phase);
    }

    public void Advance(long amount)
    {
        cancellation.ThrowIfCancellationRequested();
        Interlocked.Add(ref done, amount);
    }
}
