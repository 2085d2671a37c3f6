using Rebound.Catalog;
using Rebound.Catalog.Operations;
using Rebound.Configuration;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Benchmarks;

/// <summary>A real store with a file anchor, and tagged releases of 25 objects that all change each time.</summary>
internal sealed class BenchStore : IDisposable
{
    public const int Objects = 25;

    private static readonly IAnchorProvider[] Anchors = [new FileAnchorProvider()];

    public BenchStore(string folder)
    {
        Home = new Home(Path.Join(folder, "home"));
        var config = Path.Join(folder, TrustRoot.FileName);
        Root = EmbeddedStore.TryCreate(new NewStore(config), Home, Anchors) ?? TrustRoot.Load(config);
        Monitor = new ReferenceMonitor(EmbeddedStore.Open(Root, Home, Anchors));
    }

    public Home Home { get; }

    public TrustRoot Root { get; }

    public ReferenceMonitor Monitor { get; }

    public int Releases { get; private set; }

    /// <summary>The bytes of the database, with its write-ahead log.</summary>
    public long MetadataBytes => new DirectoryInfo(Root.StoreFolder).GetFiles("rebound.db*").Sum(file => file.Length);

    public static ObjectName Name(int index) => ObjectName.Parse($"services/service-{index:00}.tar");

    public static Artifact Novel(ObjectName name) => new(name, ObjectType.File, Digest.Of(Guid.NewGuid().ToByteArray()), 4_000_000);

    public static SealRequest Update() =>
        new([.. Enumerable.Range(0, Objects).Select(index => Novel(Name(index)))]) { Scope = Scope.Default };

    /// <summary>
    /// Adds releases in shared commits, which leave the same records as single ones. A store that has them is used
    /// again.
    /// </summary>
    /// <param name="releases">How many.</param>
    /// <param name="traced">An object that gets 100 versions, spread evenly over them.</param>
    public void Grow(int releases, ObjectName traced)
    {
        if (Ask(new StatusQuery()).Release >= releases)
        {
            Releases = releases;
            return;
        }

        foreach (var chunk in Enumerable.Range(0, releases).Chunk(100))
        {
            Task.WaitAll(chunk.Select(index =>
            {
                var update = Update();
                var isTraced = (index + 1) * 100L / releases > index * 100L / releases;
                return Monitor.SubmitAsync(
                    Actor.Local(),
                    update with
                    {
                        Objects = isTraced ? [.. update.Objects, Novel(traced)] : update.Objects,
                        Tag = Tag.Parse($"v{++Releases}"),
                    });
            }));
        }
    }

    public Receipt Submit(Request request) => Monitor.Submit(Actor.Local(), request with { Scope = Scope.Default, Reason = "benchmark" });

    /// <summary>Asks with an empty page cache, so that every page on the way is read and verified.</summary>
    public T AskCold<T>(Query<T> query) =>
        Monitor.Open(accepted => (query with { Scope = Scope.Default }).Run(Monitor.StateOf(accepted, cache: new Merkle.PageCache())));

    public T Ask<T>(Query<T> query) => new MonitorSession(Monitor, Actor.Local()).Ask(query with { Scope = Scope.Default });

    public void Dispose() => Monitor.Dispose();
}
