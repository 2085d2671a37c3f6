using Rebound.Catalog;
using Rebound.Catalog.Operations;
using Rebound.Configuration;
using Rebound.Monitoring;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Benchmarks.Server;

internal static class Stores
{
    private static readonly IAnchorProvider[] Anchors = [new FileAnchorProvider()];

    public static Home HomeIn(string folder) => new(Path.Join(folder, "home"));

    public static TrustRoot Create(string folder) =>
        EmbeddedStore.TryCreate(new NewStore(Path.Join(folder, TrustRoot.FileName)), HomeIn(folder), Anchors)!;

    public static MonitorParts Open(TrustRoot root) => EmbeddedStore.Open(root, HomeIn(root.Folder), Anchors);

    /// <summary>A seal of new digests.</summary>
    public static SealRequest Update(Scope scope, int objects) =>
        new([.. Enumerable.Range(0, objects).Select(Novel)]) { Scope = scope };

    private static Artifact Novel(int index) =>
        new(ObjectName.Parse($"service-{index:00}.tar"), ObjectType.File, Digest.Of(Guid.NewGuid().ToByteArray()), 1);
}
