using Rebound.Values;

namespace Rebound.Sealing;

/// <summary>Tells this store's own seals from everything else that storage may show.</summary>
internal sealed class SealVerifier(PublicKey key, string origin, string anchor)
{
    private const string OrRecover = "or see what 'rebound recover' finds.";

    private volatile Tuple<SignedSeal, Seal>? last;

    public static ReboundException Moved() => Fail.Integrity(
        "moved-store", "The store has moved to a new anchor, and this one is retired. Use the rebound.yaml that the move wrote.");

    /// <summary>Gives the seal if the pinned key signed it for this store and this anchor. It may still be stale.</summary>
    public Seal? Verify(SignedSeal signed)
    {
        if (last is var (checkedBefore, known)
            && checkedBefore.Body.SequenceEqual(signed.Body)
            && checkedBefore.Signature.SequenceEqual(signed.Signature))
        {
            return known;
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

        last = Tuple.Create(signed, seal);
        return seal;
    }

    /// <summary>Says why none of the stored seals is the one that the anchor stands for.</summary>
    public ReboundException Explain(IReadOnlyList<SignedSeal> stored, AnchorValue value)
    {
        if (value.Seal == AnchorValue.Retired)
        {
            return Moved();
        }

        var counters = stored.Select(Verify).OfType<Seal>().Select(seal => seal.Counter).ToList();
        if (counters.Count == 0)
        {
            return Fail.Integrity(
                "foreign-store",
                $"The store has no seal that the pinned key made for {origin}: it is another store, or it was damaged. "
                + $"Put the right one back, {OrRecover}");
        }

        if (counters.Max() < value.Counter)
        {
            return Fail.Integrity(
                "stale-store",
                $"The store is stale: its newest seal has counter {counters.Max()}, and the anchor is at {value.Counter}. "
                + $"An older copy was put in its place. Put the current one back, {OrRecover}");
        }

        return counters.Contains(value.Counter)
            ? Fail.Integrity(
                "stale-store",
                $"The store's seal for counter {value.Counter} is one that was never committed. Put the current store back, {OrRecover}")
            : Fail.Integrity(
                "stale-anchor",
                $"The store has a seal for counter {counters.Max()}, but none for the anchor's {value.Counter}. "
                + "Either the anchor was put back to an earlier value, or the current seal was removed. 'rebound recover' explains more.");
    }
}
