using Rebound.Values;

namespace Rebound.Merkle;

/// <summary>A leaf as it is stored, with the hash of each perfect subtree that it completes, its own first.</summary>
internal sealed record LogRow(long Index, byte[] Leaf, byte[] Hashes)
{
    public static ReboundException Missing(long index) => Fail.Altered($"entry {index} of the audit log is missing or cut short");

    /// <summary>Picks a subtree's hash from the hashes that are stored with its last leaf.</summary>
    public static Hash HashOf(Subtree subtree, byte[]? hashes) =>
        hashes is not null && hashes.Length >= (subtree.Level + 1) * Hash.Size
            ? new Hash(hashes.AsSpan(subtree.Level * Hash.Size, Hash.Size))
            : throw Missing(subtree.End - 1);
}
