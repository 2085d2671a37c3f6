namespace Rebound.Merkle;

/// <summary>
/// Cuts the changed parts of maps into new pages. Old pages are never touched, so the state before stays readable,
/// and new ones are numbered in order, so they are written side by side.
/// </summary>
internal sealed class PageWriter(long nextPage)
{
    // Three to a 4 KiB database page. Larger pages make shallower paths, and more bytes to hash for each change.
    private const int PageBytes = 1300;
    private const int StubBytes = 37;

    public long NextPage { get; private set; } = nextPage;

    public List<MapPage> Pages { get; } = [];

    /// <summary>Gives the page that holds the map's root, or zero for an empty map.</summary>
    public long Write(MerkleMap map) =>
        map.Root is null ? 0 : Cut(Pack(map.Root, inherited: 0).Node).Page;

    /// <summary>Gives what of the subtree has no page yet, and about how many bytes that is.</summary>
    private (MapNode Node, int Bytes) Pack(MapNode node, int inherited)
    {
        if (node is MapStub)
        {
            return (node, StubBytes);
        }

        if (node is MapLeaf leaf)
        {
            return (leaf, leaf.Key.Length - inherited + leaf.Value.Length + 3);
        }

        var branch = (MapBranch)node;
        var left = Pack(branch.Left, branch.Bits / 8);
        var right = Pack(branch.Right, branch.Bits / 8);
        while (left.Bytes + right.Bytes > PageBytes)
        {
            ref var larger = ref left.Bytes >= right.Bytes ? ref left : ref right;
            larger = (Cut(larger.Node), StubBytes);
        }

        return (
            new MapBranch(branch.Path, branch.Bits, left.Node, right.Node) { Hash = branch.Hash },
            left.Bytes + right.Bytes + branch.Path.Length - inherited + 3);
    }

    private MapStub Cut(MapNode node)
    {
        if (node is MapStub stub)
        {
            return stub;
        }

        var id = NextPage++;
        Pages.Add(new MapPage(id, MapCodec.Encode(node), (MapEntry)Place(node, id)));
        return new MapStub(node.Hash, id);
    }

    private static MapNode Place(MapNode node, long page) => node switch
    {
        MapLeaf leaf => new MapLeaf(leaf.Key, leaf.Value) { Page = page, Hash = leaf.Hash },
        MapBranch branch => new MapBranch(branch.Path, branch.Bits, Place(branch.Left, page), Place(branch.Right, page))
        {
            Page = page,
            Hash = branch.Hash,
        },
        _ => node,
    };
}
