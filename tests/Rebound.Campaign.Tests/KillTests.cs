using System.Collections.Concurrent;
using System.Diagnostics;
using Rebound.Campaign.Tests.Support;

namespace Rebound.Campaign.Tests;

public sealed class KillTests
{
    private const int Writers = 3;
    private const int KillsPerStore = 100;
    private const int Killed = 128 + 9;

    private static readonly string[] Operations = ["seal", "seal", "seal", "seal", "seal", "snapshot", "rollback", "prune"];

    [Theory]
    [InlineData("file")]
    [InlineData("tpm")]
    public async Task Writers_that_are_killed_at_random_moments_lose_nothing_acknowledged(string anchor)
    {
        var (tally, wanted) = (new Tally(), Scale.Of(6, 25, 600));
        while (tally["kills"] < wanted)
        {
            using var rig = new Rig(anchor);
            var (ledger, victims, until) = (new Ledger(rig), new ConcurrentBag<string>(), Math.Min(wanted, tally["kills"] + KillsPerStore));
            await Task.WhenAll(Enumerable.Range(0, Writers).Select(writer => Task.Factory.StartNew(
                () => Write(rig, ledger, $"w{writer}", new Random(Scale.Seed + until + writer), tally, victims, until),
                TaskCreationOptions.LongRunning)));

            tally.Count("killed after their commit point", ledger.Check().Intersect(victims).Count());
            ledger.Run("seal");
            rig.Bench.Run("recover").Succeeds();
        }

        tally.Conclude($"kill -9, {anchor} anchor");
    }

    private static void Write(Rig rig, Ledger ledger, string scope, Random random, Tally tally, ConcurrentBag<string> victims, int until)
    {
        var clock = Stopwatch.StartNew();
        ledger.Run("seal", scope);
        for (var usual = clock.Elapsed; tally["kills"] < until;)
        {
            var command = ledger.Command(random.Pick(Operations), scope);
            using var child = rig.Bench.Start(command);
            clock.Restart();

            // The start of a run is spent loading the program, so most of the moments lie later.
            var moment = usual * 1.2 * Math.Sqrt(random.NextDouble());
            while (!child.HasExited && clock.Elapsed < moment)
            {
                Thread.Sleep(1);
            }

            child.Kill();
            var ran = child.Finish();
            usual *= ran.Exit == Killed ? 1.05 : 0.92;
            ledger.Note(command, ran);
            if (ran.Exit == Killed)
            {
                victims.Add(command[^1]);
                tally.Count("kills");
            }
            else if (ran.Exit == 0 || (command[0] == "rollback" && ran.Exit is 2 or 4))
            {
                tally.Count(ran.Exit == 0 ? "acknowledged" : "with nothing to roll back to");
            }
            else
            {
                // Every later command may fail the same way, and then no kill would ever land.
                tally.Fault($"{string.Join(' ', command)}: exit {ran.Exit}: {ran.Error}");
                tally.Conclude("kill -9, cut short");
            }
        }
    }
}
