using Rebound.Merkle;
using Rebound.Values;

namespace Rebound.Sealing;

/// <summary>Tells this store's own seals from everything else that storage may show.</summary>
internal sealed class SealVerifier(PublicKey key, string origin, string anchor)
{
    private volatile Tuple<Hash, Seal>? last;

    /// <summary>Gives the seal if the pinned key signed it for this store and this anchor. It may still be stale.</summary>
    public Seal? Verify(SignedSeal signed)
    {
        var hash = signed.Hash;
        if (last is { } known && known.Item1 == hash)
        {
            return known.Item2;
        }

        if (!key.Verifies(signed.Body, signed.Signature) || !signed.Body.AsSpan().StartsWith(Seal.Magic))
        {
            return null;
        }

        var seal = Seal.Decode(signed.Body);
        if (seal.Origin != origin || seal.Anchor != anchor)
        {
            return null;
        }

        last = Tuple.Create(hash, seal);
        return seal;
    }

    /// <summary>Says why none of the stored seals is the one that the anchor stands for.</summary>
    public ReboundException Explain(IReadOnlyList<SignedSeal> stored, AnchorValue value)
    {
        var counters = stored.Select(Verify).OfType<Seal>().Select(seal => seal.Counter).ToList();
        if (counters.Count == 0)
        {
            return Fail.Integrity(
                "foreign-store",
                $"The store has no seal that the pinned key made for {origin}: it is another store, or it was damaged. Put the right one back.");
        }

        if (counters.Max() < value.Counter)
        {
            return Fail.Integrity(
                "stale-store",
                $"The store is stale: its newest seal has counter {counters.Max()}, and the anchor is at {value.Counter}. "
                + "An older copy was put in its place. Put the current one back.");
        }

        return counters.Contains(value.Counter)
            ? Fail.Integrity("stale-store", $"The store's seal for counter {value.Counter} is one that was never committed. Put the current store back.")
            : Fail.Integrity(
                "stale-anchor",
                $"The store has a seal for counter {counters.Max()}, but none for the anchor's {value.Counter}. "
                + "Either the anchor was put back to an earlier value, or the current seal was removed.");
    }
}
