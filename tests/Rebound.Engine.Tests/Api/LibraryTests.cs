using System.Text;
using System.Text.RegularExpressions;

namespace Rebound.Engine.Tests.Api;

public sealed partial class LibraryTests : IDisposable
{
    private readonly TempFolder folder = new();

    private StoreOptions Options => new() { Home = folder["home"] };

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_documented_sample_prints_what_the_page_says()
    {
        var (config, options, output) = (folder["rebound.yaml"], Options, new StringWriter { NewLine = "\n" });

        // The sample begins.
        using var store = ReboundStore.Create(config, options: options);

        store.Update(new Dictionary<string, byte[]> { ["limits.json"] = "{\"max\": 10}"u8.ToArray() }, tag: "v1");
        store.Update(new Dictionary<string, byte[]> { ["limits.json"] = "{\"max\": 0}"u8.ToArray() }, tag: "v2");

        store.Rollback(RollbackTarget.Snapshot("v1"), "v2 refuses every order");
        store.Prune(PruneTarget.Snapshot("v2"), "must not come back");

        output.WriteLine(Encoding.UTF8.GetString(store.Read("limits.json")));
        foreach (var entry in store.Lineage("limits.json"))
        {
            output.WriteLine($"{entry.Version} {entry.Kind} {entry.Reason}".TrimEnd());
        }

        // The sample ends.
        var page = File.ReadAllText(Checkout.PathOf("docs/library.md"));
        var sample = Sample().Match(File.ReadAllText(Checkout.PathOf("tests/Rebound.Engine.Tests/Api/LibraryTests.cs"))).Groups[1].Value;
        Assert.Contains($"```csharp\n{sample.Replace("\n        ", "\n").Trim()}\n```", page);
        Assert.Contains($"```text\n{output}```", page);
    }

    [Fact]
    public void An_older_copy_of_the_store_does_not_open()
    {
        ReboundStore.Create(folder["rebound.yaml"], "store", Options).Dispose();
        TempFolder.Copy(folder["store"], folder["old"]);
        using (var store = ReboundStore.Open(folder["rebound.yaml"], Options))
        {
            store.Update(One("1"));
        }

        Directory.Delete(folder["store"], recursive: true);
        Directory.Move(folder["old"], folder["store"]);

        Assert.Equal(FailureKind.Integrity, TestStore.Fails("stale-store", () => ReboundStore.Open(folder["rebound.yaml"], Options)).Kind);
        TestStore.Fails("config-exists", () => ReboundStore.Create(folder["rebound.yaml"], "store", Options));
    }

    [Fact]
    public void Each_target_and_guard_reaches_the_monitor()
    {
        using var store = ReboundStore.Create(folder["rebound.yaml"], options: Options);
        Array.ForEach(["1", "2", "3", "4"], text => store.Update(One(text)));
        store.Snapshot("four", ["a"]);

        Assert.Equal(3, store.Rollback(RollbackTarget.Previous, "why").Objects[0].Origin);
        Assert.Equal(2, store.Rollback(RollbackTarget.Versions("a@2"), "why").Objects[0].Origin);
        TestStore.Fails("conflict", () => store.Update(One("5"), options: new ChangeOptions { Expect = store.Status().Sequence - 1 }));
        store.Prune(PruneTarget.Revoke("a@2"), "why");
        TestStore.Fails("revoked", () => store.Read("a"));
        store.Update(One("5"));
        Assert.True(store.Prune(PruneTarget.Retention(olderThan: TimeSpan.Zero), "why").Changed);
        Assert.Equal("pruned", Assert.Single(store.Snapshots()).State);
        store.Audit();
    }

    [Fact]
    public void Threads_share_one_store_and_every_write_counts()
    {
        using var store = ReboundStore.Create(folder["rebound.yaml"], options: Options);

        var sequences = Enumerable.Range(0, 40).AsParallel().WithDegreeOfParallelism(8)
            .Select(i => store.Update(One($"{i}")).Sequence)
            .ToList();

        Assert.Equal(Enumerable.Range(1, 40).Select(i => (long)i), sequences.Order());
        store.Audit();
    }

    private static Dictionary<string, byte[]> One(string text) => new() { ["a"] = Encoding.UTF8.GetBytes(text) };

    [GeneratedRegex(@"sample begins\.(.*?)// The sample ends", RegexOptions.Singleline)]
    private static partial Regex Sample();
}
