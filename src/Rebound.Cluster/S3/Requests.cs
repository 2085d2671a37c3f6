using System.Runtime.ExceptionServices;

namespace Rebound.Cluster.S3;

/// <summary>Requests wait for the network and not for a processor, so more run at once than there are processors.</summary>
internal static class Requests
{
    private static readonly ParallelOptions AtOnce = new() { MaxDegreeOfParallelism = 8 };

    public static void ForEach<T>(IReadOnlyCollection<T> items, Action<T> request)
    {
        try
        {
            Parallel.ForEach(items, AtOnce, request);
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerExceptions[0]);
        }
    }
}
