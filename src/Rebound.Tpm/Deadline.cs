using System.Diagnostics;

namespace Rebound.Tpm;

/// <summary>The end of a wait, by a clock that cannot be set.</summary>
internal sealed class Deadline(TimeSpan patience)
{
    private readonly long start = Stopwatch.GetTimestamp();

    public TimeSpan Left => TimeSpan.FromTicks(Math.Max(0, (patience - Stopwatch.GetElapsedTime(start)).Ticks));

    public bool HasPassed => Left == TimeSpan.Zero;

    /// <summary>Sleeps, unless that would leave too little time for one more try.</summary>
    public bool TryPause(int milliseconds)
    {
        if (Left.TotalMilliseconds <= 2 * milliseconds)
        {
            return false;
        }

        Thread.Sleep(milliseconds);
        return true;
    }
}
