using System.Diagnostics;

namespace Rebound.Testing;

public static class Wait
{
    /// <summary>Long enough for any machine: it tells a hang, and measures nothing.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public static void Until(Func<bool> condition, string what)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(25))
        {
            Assert.True(clock.Elapsed < Patience, $"Gave up waiting until {what}.");
        }
    }
}
