using Rebound.Configuration;
using Rebound.Recovery;
using Rebound.Values;

namespace Rebound.Cli.Printing;

/// <summary>What <c>recover</c> found and did, for people.</summary>
internal static class Recoveries
{
    private static readonly string[] Losses =
    [
        "Later revocations and prunes are forgotten, so banned content can come back. Repeat them first.",
        "The policy, tokens and approvals are as they were then. Apply the policy, and revoke tokens and reject requests again.",
        "Later tags, version and sequence numbers and idempotency keys are free again, and may come to mean something else.",
        "What is deployed may be newer than the heads. Check with 'rebound verify' before any restore or deploy.",
        "Later checkpoints no longer fit the log, so clients and auditors who hold one will refuse the store. Tell them why.",
    ];

    public static void Print(Output output, Diagnosis found)
    {
        output.Table([], Findings(found).Select(row => new Cell[] { new(row.Label, Tone.Strong), row.Text }));
        if (found.Verdict == Verdict.Sound)
        {
            output.Line(new Cell("The store is sound. There is nothing to recover.", Tone.Good));
        }
        else if (found.State is { Current: false } state)
        {
            PrintLosses(output, $"Going on from this state gives up {Lost(state)}:");
        }
    }

    public static void Print(Output output, Recovered done, TrustRoot before)
    {
        var (state, record) = (done.Found.State!, done.Record);
        var headline = record switch
        {
            null => done.Changed ? "Repaired the store, with no transaction lost." : "The history and its index are sound.",
            { Lossless: true } => $"Moved the store to the anchor {record.Anchor}, with no transaction lost.",
            _ =>
                $"Went on from the state of counter {state.Counter}{(record.Anchor is null ? "" : $", under the anchor {record.Anchor}")}.",
        };
        output.Line(new Cell(headline, Tone.Good));
        output.Line(
            $"Counter {done.Counter}, root {done.Root}."
            + $"{(record is null ? "" : $" Transaction {state.Transactions + 1} is the permanent record.")}");
        if (done.Found.Content!.Spare is > 0 and var copied)
        {
            output.Line($"Copied {Printable.Count(copied, "file")} from the backup.");
        }

        if (done.Replaced is { } replaced)
        {
            output.Line($"The database that was there before is in {replaced}. Delete that folder when you no longer need it.");
        }

        if (record is { Lossless: false })
        {
            PrintLosses(output, $"This gave up {Lost(state)}:");
        }

        if (record?.Anchor is not null)
        {
            output.Line(
                "The key is new. "
                + $"Commit {before.Path}, give every client and REBOUND_KEY the key from 'rebound key', and take a new backup.");
        }

        if (done.Unretired is { } problem)
        {
            output.Warn(
                "The old anchor was not retired. "
                + $"If it comes back, it vouches for old copies of the store to anyone with the old rebound.yaml. {problem.Message}");
        }
    }

    private static string Lost(StateFinding state) =>
        $"{(state.LostTransactions is { } count ? $"the {Printable.Count(count, "transaction")}" : "any transaction")}"
        + $" after {Cell.Of(state.Time).Text}";

    private static void PrintLosses(Output output, string heading)
    {
        output.Line(new Cell(heading, Tone.Notable));
        Array.ForEach(Losses, loss => output.Line($"  - {loss}"));
    }

    private static IEnumerable<(string Label, Cell Text)> Findings(Diagnosis found)
    {
        var anchor = found.Anchor;
        yield return ("Anchor", anchor.Problem is { } problem ? Bad(problem.Message) : $"{anchor.Kind}, at counter {anchor.Counter}");
        if (anchor.KeyProblem is { } key)
        {
            yield return ("Key", Bad(key.Message));
        }

        foreach (var row in Copy("Store", found.Store).Concat(found.Backup is { } backup ? Copy("Backup", backup) : []))
        {
            yield return row;
        }

        foreach (var damage in found.Damage)
        {
            yield return (char.ToUpperInvariant(damage.Part[0]) + damage.Part[1..], Bad(damage.Message));
        }

        if (found is { State: { } state, Content: { } content })
        {
            yield return (
                "Whole",
                $"root {state.ShortRoot()}, counter {state.Counter}, last written {Cell.Of(state.Time).Text}: "
                + $"{(state.Current ? "current" : "not vouched for")}");
            yield return (
                "Content",
                $"{Printable.Count(content.Files, "file")} needed, {content.Spare:N0} only in the backup, {content.Lost.Count:N0} lost");
            foreach (var lost in content.Lost.Take(20))
            {
                yield return ("", Bad($"{lost.Digest} of {lost.Version} in {lost.Scope}"));
            }
        }
    }

    private static IEnumerable<(string Label, Cell Text)> Copy(string label, CopyFinding copy)
    {
        yield return (label, copy.Path);
        if (copy.Problem is { } problem)
        {
            yield return ("", Bad(problem.Message));
        }

        foreach (var seal in copy.Seals.TakeLast(5))
        {
            var position = seal.Position switch
            {
                SealPosition.Current => "at the counter",
                SealPosition.Behind => "behind the counter",
                SealPosition.Ahead => "ahead of the counter",
                SealPosition.Uncommitted => "at the counter, but never committed",
                _ => "with no counter to compare",
            };
            yield return ("", $"seal {seal.Counter}, {Printable.Count(seal.Transactions, "transaction")}: {position}");
        }

        if (copy.CountsBehind is > 0 and { } counts)
        {
            var transactions = copy.TransactionsBehind is { } behind ? $", which is {Printable.Count(behind, "transaction")}" : "";
            yield return ("", new Cell($"{Printable.Count(counts, "commit")} behind the anchor{transactions}", Tone.Notable));
        }
    }

    private static Cell Bad(string text) => new(text, Tone.Bad);
}
