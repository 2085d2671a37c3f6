using Rebound.Values;

namespace Rebound.Merkle;

/// <summary>Where a log's leaves and hashes come from. Nothing it gives is trusted; what it lacks is an integrity failure.</summary>
internal interface ILogSource
{
    IReadOnlyList<byte[]> ReadLeaves(IReadOnlyList<long> indexes);

    IReadOnlyList<Hash> ReadHashes(IReadOnlyList<Subtree> subtrees);
}

/// <summary>Reads a log, and gives out only what hashes to its trusted root.</summary>
internal sealed class VerifiedLog(ILogSource source, long size, Hash root)
{
    public long Size => size;

    public Hash Root => root;

    /// <summary>The leaves at the given indexes, which ascend.</summary>
    public IReadOnlyList<byte[]> Read(IReadOnlyList<long> indexes)
    {
        if (indexes.Count == 0)
        {
            return [];
        }

        if (indexes[0] < 0 || indexes[^1] >= size || indexes.Skip(1).Where((index, i) => index <= indexes[i]).Any())
        {
            throw Fail.Altered("a record refers to a log entry that does not exist");
        }

        var leaves = source.ReadLeaves(indexes);
        Check([.. indexes.Select(index => new Subtree(0, index))], [.. leaves.Select(leaf => LogTree.LeafHash(leaf))]);
        return leaves;
    }

    /// <summary>Every leaf in order, in bounded memory. The hashes that are stored beside them are checked too.</summary>
    public IEnumerable<byte[]> ReadAll()
    {
        const int leavesPerRead = 32;
        var frontier = new LogFrontier(0, []);
        while (frontier.Size < size)
        {
            var indexes = Enumerable.Range(0, (int)Math.Min(leavesPerRead, size - frontier.Size)).Select(i => frontier.Size + i);
            var rows = Read([.. indexes]).Select(frontier.Append).ToList();
            var completed = rows
                .SelectMany(row => Enumerable.Range(0, row.Hashes.Length / Hash.Size)
                    .Select(level => (Subtree: new Subtree(level, row.Index >> level), row.Hashes)))
                .ToList();
            if (!source.ReadHashes([.. completed.Select(node => node.Subtree)])
                .SequenceEqual(completed.Select(node => LogRow.HashOf(node.Subtree, node.Hashes))))
            {
                throw Mismatch();
            }

            foreach (var row in rows)
            {
                yield return row.Leaf;
            }
        }
    }

    /// <summary>The log's right edge as it was when it had <paramref name="length"/> leaves.</summary>
    public LogFrontier FrontierAt(long length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, size);
        Subtree[] cover = [.. LogTree.Cover(0, length)];
        var hashes = source.ReadHashes(cover);
        if (length > 0)
        {
            Check(cover, hashes);
        }

        return new LogFrontier(length, hashes);
    }

    public List<Hash> ProveInclusion(long index)
    {
        var leaf = LogTree.LeafHash(source.ReadLeaves([index])[0]);
        var proof = LogProof.ProveInclusion(index, size, source.ReadHashes);
        return LogProof.CheckInclusion((ulong)index, (ulong)size, leaf, proof, root) ? proof : throw Mismatch();
    }

    public List<Hash> ProveConsistency(long oldSize)
    {
        var proof = LogProof.ProveConsistency(oldSize, size, source.ReadHashes);
        var oldRoot = FrontierAt(oldSize).Root;
        return LogProof.CheckConsistency((ulong)oldSize, (ulong)size, oldRoot, proof, root) ? proof : throw Mismatch();
    }

    private static ReboundException Mismatch() => Fail.Altered("the audit log does not match the sealed root");

    /// <summary>Checks ascending, disjoint subtrees against the root, with one read for all the hashes between them.</summary>
    private void Check(Subtree[] known, IReadOnlyList<Hash> hashes)
    {
        var gaps = new List<Subtree>();
        Walk(0, size, known, _ => 0, (start, end) => Collect(gaps, start, end), (_, _) => 0);

        var gapHashes = new Queue<Hash>(source.ReadHashes(gaps));
        var knownHashes = new Queue<Hash>(hashes);
        var computed = Walk(
            0,
            size,
            known,
            _ => knownHashes.Dequeue(),
            (start, end) => LogTree.Fold([.. LogTree.Cover(start, end).Select(_ => gapHashes.Dequeue())]),
            LogTree.NodeHash);
        if (computed != root)
        {
            throw Mismatch();
        }
    }

    private static int Collect(List<Subtree> gaps, long start, long end)
    {
        gaps.AddRange(LogTree.Cover(start, end));
        return 0;
    }

    private static T Walk<T>(
        long start, long end, ReadOnlySpan<Subtree> known, Func<Subtree, T> onKnown, Func<long, long, T> onGap, Func<T, T, T> join)
    {
        if (known.IsEmpty)
        {
            return onGap(start, end);
        }

        if (known[0].Start == start && known[0].End == end)
        {
            return onKnown(known[0]);
        }

        var split = LogTree.Split(start, end);
        var onLeft = 0;
        while (onLeft < known.Length && known[onLeft].Start < split)
        {
            onLeft++;
        }

        return join(
            Walk(start, split, known[..onLeft], onKnown, onGap, join),
            Walk(split, end, known[onLeft..], onKnown, onGap, join));
    }
}
