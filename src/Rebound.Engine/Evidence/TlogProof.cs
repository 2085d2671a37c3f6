using Rebound.Merkle;
using Rebound.Values;

namespace Rebound.Evidence;

/// <summary>A C2SP tlog-proof. Its extra data is the leaf itself, so the file needs nothing beside it.</summary>
internal sealed record TlogProof(byte[] Leaf, long Index, IReadOnlyList<Hash> Path, string Note)
{
    public const string Header = "c2sp.org/tlog-proof@v1";

    public static TlogProof Parse(string text)
    {
        var split = text.IndexOf("\n\n", StringComparison.Ordinal);
        var leaf = new byte[text.Length];
        return split > 0 && text[..split].Split('\n') is [Header, var extra, var index, .. var path]
            && extra.StartsWith("extra ", StringComparison.Ordinal) && index.StartsWith("index ", StringComparison.Ordinal)
            && Convert.TryFromBase64String(extra[6..], leaf, out var length)
            ? new TlogProof(leaf[..length], Checkpoint.Number(index[6..]), [.. path.Select(Checkpoint.HashOf)], text[(split + 2)..])
            : throw Fail.Integrity("bad-proof", "The file is not a tlog-proof with its entry as extra data.");
    }

    public string Text() =>
        $"{Header}\nextra {Convert.ToBase64String(Leaf)}\nindex {Index}\n"
        + $"{string.Concat(Path.Select(hash => Convert.ToBase64String(hash.Bytes) + '\n'))}\n{Note}";

    public void RequireIn(Checkpoint checkpoint)
    {
        if (!LogProof.CheckInclusion((ulong)Index, (ulong)checkpoint.Size, LogTree.LeafHash(Leaf), Path, checkpoint.Root))
        {
            throw Fail.Integrity("bad-proof", "The proof is not valid: the entry is not at that place in the signed log.");
        }
    }
}
