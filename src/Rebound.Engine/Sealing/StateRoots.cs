using Rebound.Merkle;
using Rebound.Values;

namespace Rebound.Sealing;

/// <summary>The hashes of the version catalog V, the snapshot registry S and the audit log L.</summary>
internal sealed record StateRoots(Hash Catalog, Hash Registry, Hash Log, long LogSize)
{
    public static StateRoots Empty => new(default, default, LogTree.EmptyRoot, 0);

    /// <summary>R = H(0x04 | H_V | H_S | H_L).</summary>
    public Digest Root() => Digest.Of(new ByteWriter().Byte(0x04).Hash(Catalog).Hash(Registry).Hash(Log).Written);
}
