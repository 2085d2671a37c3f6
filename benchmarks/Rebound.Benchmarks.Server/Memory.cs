using Rebound.Configuration;
using Rebound.Files;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Values;

namespace Rebound.Benchmarks.Server;

/// <summary>The most memory that the shipped server has had, after each kind of work on a large store.</summary>
internal static class Memory
{
    private const int Objects = 25;

    public static TrustRoot Grow(string work, int versions)
    {
        var root = Stores.Create(work);
        using var monitor = new ReferenceMonitor(Stores.Open(root));
        foreach (var releases in Enumerable.Range(1, versions / Objects).Chunk(100))
        {
            Task.WaitAll(
                releases.Select(
                    number => monitor.SubmitAsync(
                        Actor.Local(), Stores.Update(root.Scope, Objects) with { Tag = Tag.Parse($"v{number}") })));
        }

        return root;
    }

    public static void Run(string program, TrustRoot root, Home home, string work)
    {
        using var server = new RunningServer(
            program, ["--config", root.Path, "--urls", RunningServer.AnyPort], root, home, work);
        using var client = server.Connect();
        void Show(string step) => Console.WriteLine($"| {step} | {Printable.Size(server.PeakBytes)} |");

        Console.WriteLine("| After | Peak resident memory |\n| --- | --- |");
        var status = client.Ask(new StatusQuery { Scope = root.Scope });
        Show("start and status");

        var lineage = new LineageQuery(status.Objects[^1].Name) { Scope = root.Scope }.All(client).Count();
        var snapshots = new SnapshotsQuery { Scope = root.Scope }.All(client).Take(5000).Count();
        var log = new LogQuery { Scope = root.Scope }.All(client).Take(5000).Count();
        Show($"listing {lineage:N0} versions, {snapshots:N0} snapshots and {log:N0} transactions");

        client.Content(root.Scope).ReadListing(Digest.Of("absent"u8));
        Show("a search of the scope's whole history for a digest");

        Show(
            $"{server.Load(clients: 64, Objects, TimeSpan.FromSeconds(10)).Receipts.Count:N0} seals of {Objects} "
            + "objects by 64 clients");
        Show($"an audit of {client.Audit(new Work()).Versions:N0} versions");
    }
}
