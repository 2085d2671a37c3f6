using Rebound.Values;

namespace Rebound.Content;

/// <summary>
/// The digests whose bytes a scope's callers have shown a server, and not yet sealed. Without it, to know a digest would
/// be enough to seal another scope's file and then restore it. It may forget: the bytes are then asked for again.
/// </summary>
internal interface IUploadRecord : IDisposable
{
    void Add(Scope scope, IReadOnlyCollection<Digest> digests);

    /// <summary>Those of the digests that are recorded for the scope.</summary>
    IReadOnlySet<Digest> Find(Scope scope, IReadOnlyCollection<Digest> digests);

    void Remove(Scope scope, IReadOnlyCollection<Digest> digests);
}
