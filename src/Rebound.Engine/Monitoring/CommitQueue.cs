using System.Diagnostics;

namespace Rebound.Monitoring;

/// <summary>Lets the requests that wait together share one commit. It has a thread only while there is work.</summary>
/// <param name="commit">Gives an answer for each request, in order.</param>
internal sealed class CommitQueue(Func<IReadOnlyList<(Actor Actor, Request Request)>, IReadOnlyList<Answer>> commit)
{
    private const int LargestBatch = 256;

    private readonly List<(Actor Actor, Request Request, TaskCompletionSource<Answer> Done)> waiting = [];
    private bool isBusy;

    /// <param name="actor">Who asks.</param>
    /// <param name="request">What is asked.</param>
    /// <param name="mayBlock">Lets the caller's own thread commit if nobody else is doing so.</param>
    public Task<Answer> Add(Actor actor, Request request, bool mayBlock)
    {
        var done = new TaskCompletionSource<Answer>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (waiting)
        {
            waiting.Add((actor, request, done));
            Monitor.Pulse(waiting);
            if (isBusy)
            {
                return done.Task;
            }

            isBusy = true;
        }

        if (!mayBlock || CommitNext(linger: false))
        {
            new Thread(Drain) { IsBackground = true, Name = "Rebound commits" }.Start();
        }

        return done.Task;
    }

    private void Drain()
    {
        while (CommitNext(linger: true))
        {
        }
    }

    /// <summary>Commits one batch, and says whether more is waiting.</summary>
    private bool CommitNext(bool linger)
    {
        List<(Actor Actor, Request Request, TaskCompletionSource<Answer> Done)> batch;
        lock (waiting)
        {
            batch = waiting[..Math.Min(waiting.Count, LargestBatch)];
            waiting.RemoveRange(0, batch.Count);
        }

        var clock = Stopwatch.StartNew();
        var answers = Commit([.. batch.Select(item => (item.Actor, item.Request))]);
        lock (waiting)
        {
            var callers = Math.Min(batch.Count + waiting.Count, LargestBatch);
            for (var i = 0; i < batch.Count; i++)
            {
                batch[i].Done.SetResult(answers[i]);
            }

            // Busy callers come straight back. Without a short wait they would form two groups that take turns,
            // and each increment of a slow anchor would serve only half of them.
            var until = clock.Elapsed * 1.25;
            while (linger && callers > 1 && waiting.Count < callers && (until - clock.Elapsed).TotalMilliseconds is >= 1 and var left)
            {
                Monitor.Wait(waiting, (int)left);
            }

            return isBusy = waiting.Count > 0;
        }
    }

    private IReadOnlyList<Answer> Commit(List<(Actor, Request)> requests)
    {
        try
        {
            return commit(requests);
        }
        catch (Exception error)
        {
            return [.. requests.Select(_ => new Answer(Failure: error))];
        }
    }
}
