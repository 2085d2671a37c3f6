using System.Collections.Concurrent;

namespace Rebound.Merkle;

/// <summary>A view of a remote store that came with the pages which other monitors wrote lately.</summary>
internal interface IRecentPages
{
    /// <summary>Gives them once, and only those that are committed: the ones below <paramref name="nextPage"/>.</summary>
    IEnumerable<(long Id, byte[] Bytes)> TakeRecent(long nextPage);
}

/// <summary>Verifies pages as they are read, and keeps the recently used ones in bounded memory.</summary>
internal sealed class PageCache(long budgetBytes = 2 * 1024 * 1024)
{
    // Two generations: what was not used while the young one filled up is dropped with the old one.
    private ConcurrentDictionary<long, (MapEntry Root, int Bytes)> young = new();
    private ConcurrentDictionary<long, (MapEntry Root, int Bytes)> old = new();
    private long youngBytes;

    public PageLoader Over(Func<long, byte[]?> readPage) => stub =>
    {
        if (young.TryGetValue(stub.Page, out var page) && page.Root.Hash == stub.Hash)
        {
            return page.Root;
        }

        if (!old.TryGetValue(stub.Page, out page) || page.Root.Hash != stub.Hash)
        {
            var read = MapPage.Verify(stub, readPage(stub.Page));
            page = (read.Root, read.Bytes.Length);
        }

        Keep(stub.Page, page);
        return page.Root;
    };

    /// <summary>Takes in the pages of a commit, in place of those that it superseded.</summary>
    public void Replace(IEnumerable<long> superseded, IEnumerable<MapPage> pages)
    {
        foreach (var id in superseded)
        {
            if (young.TryRemove(id, out var page))
            {
                Interlocked.Add(ref youngBytes, -page.Bytes);
            }
        }

        foreach (var page in pages)
        {
            Keep(page.Id, (page.Root, page.Bytes.Length));
        }
    }

    /// <summary>Takes in pages before they are asked for. Each is used only for a stub that has its hash.</summary>
    public void Offer(IEnumerable<(long Id, byte[] Bytes)> pages)
    {
        foreach (var (id, bytes) in pages)
        {
            try
            {
                if (MapCodec.Decode(bytes) is MapEntry root)
                {
                    Keep(id, (root, bytes.Length));
                }
            }
            catch (ReboundException)
            {
                // Damage is reported by the read that needs the page.
            }
        }
    }

    public void Clear() => (young, old, youngBytes) = (new(), new(), 0);

    private void Keep(long id, (MapEntry Root, int Bytes) page)
    {
        young[id] = page;
        if (Interlocked.Add(ref youngBytes, page.Bytes) > budgetBytes)
        {
            (old, young, youngBytes) = (young, new(), 0);
        }
    }
}
