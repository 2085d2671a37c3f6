using System.Runtime.CompilerServices;
using Rebound.Values;

namespace Rebound.Merkle;

/// <summary>
/// Encodes part of a trie, depth first, for a stored page or a proof. A node leaves out the whole bytes of its path
/// that its parent has, and no hash is written that can be computed.
/// </summary>
internal static class MapCodec
{
    private const byte Format = 1;
    private const byte Stub = 0;
    private const byte Leaf = 1;
    private const byte Branch = 2;

    public static byte[] Encode(MapNode root)
    {
        var writer = new ByteWriter(2048).Byte(Format);
        Write(writer, root, inherited: 0);
        return writer.ToArray();
    }

    public static MapNode Decode(ReadOnlySpan<byte> bytes, long page) =>
        ByteReader.Whole(bytes, (ref reader) => reader.Byte() == Format
            ? Read(ref reader, parent: [], parentBits: -1, page)
            : throw Fail.Altered("a page of the index has an unknown format"));

    private static void Write(ByteWriter writer, MapNode node, int inherited)
    {
        switch (node)
        {
            case MapLeaf leaf:
                writer.Byte(Leaf).Bytes(leaf.Key.AsSpan(inherited)).Bytes(leaf.Value);
                break;
            case MapBranch branch:
                writer.Byte(Branch).Number(branch.Bits).Raw(branch.Path.AsSpan(inherited));
                Write(writer, branch.Left, branch.Bits / 8);
                Write(writer, branch.Right, branch.Bits / 8);
                break;
            default:
                writer.Byte(Stub).Hash(node.Hash).Number(node.Page);
                break;
        }
    }

    private static MapNode Read(ref ByteReader reader, ReadOnlySpan<byte> parent, int parentBits, long page)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Malformed();
        }

        var inherited = parent[..(Math.Max(parentBits, 0) / 8)];
        switch (reader.Choice(3))
        {
            case Stub:
                return new MapStub(reader.Hash(), reader.Number());
            case Leaf:
                byte[] key = [.. inherited, .. reader.Bytes()];
                return key.Length <= MerkleMap.MaxKeyBytes && 8 * key.Length > parentBits
                    ? new MapLeaf(key, reader.Bytes().ToArray()) { Page = page }
                    : throw Malformed();
            default:
                var bits = reader.Number();
                if (bits <= parentBits || bits >= 8 * MerkleMap.MaxKeyBytes)
                {
                    throw Malformed();
                }

                byte[] path = [.. inherited, .. reader.Raw(((bits + 7) / 8) - inherited.Length)];
                var left = Read(ref reader, path, (int)bits, page);
                var branch = new MapBranch(path, (int)bits, left, Read(ref reader, path, (int)bits, page)) { Page = page };

                // Hashing on the way up keeps that recursion shallow, however deep hostile bytes nest.
                _ = branch.Hash;
                return branch;
        }
    }

    private static ReboundException Malformed() => Fail.Altered("a page of the index is malformed");
}
