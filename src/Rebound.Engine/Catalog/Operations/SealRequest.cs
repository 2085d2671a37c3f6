using Rebound.Content;
using Rebound.Monitoring;
using Rebound.Values;

namespace Rebound.Catalog.Operations;

/// <summary>The state update: new versions of many objects at once, and a snapshot of the scope if a tag is given.</summary>
/// <param name="Objects">Their content is in the store already.</param>
/// <param name="Tag">For the whole scope, afterwards.</param>
/// <param name="Exact">Removes the objects that are not given.</param>
internal sealed record SealRequest(IReadOnlyList<Artifact> Objects, Tag? Tag = null, bool Exact = false) : Request
{
    public override string Operation() => "seal";

    public override string? Subject() => Tag?.Text;

    public override void Validate()
    {
        base.Validate();
        RequireScope();
        Require(Objects is { Count: > 0 } && Objects.All(artifact => artifact is not null), "A seal needs at least one object.");
        RequireDistinct([.. Objects.Select(artifact => artifact.Name)]);
        foreach (var artifact in Objects)
        {
            artifact.Validate();
        }
    }

    public override void Apply(Transaction transaction)
    {
        var shelf = transaction.Shelf;
        Bans.RequireNoneIn(transaction, Objects);
        var given = Objects.Select(artifact => (Artifact: artifact, Head: shelf.Versions.Head(artifact.Name)))
            .ToLookup(item => item.Head?.Content()?.Covers(item.Artifact) == true);
        var names = Objects.Select(artifact => artifact.Name).ToHashSet();
        List<ObjectVersion> dropped = Exact ? [.. shelf.Versions.Live().Where(head => !names.Contains(head.Name))] : [];
        var changes = given[false].Any() || dropped.Count > 0;

        var existing = Tag is { } wanted ? shelf.Snapshots.Find(wanted) : null;
        if (existing is not null && (changes || !IsBoundBy(existing, shelf)))
        {
            throw SnapshotRequest.Taken(existing, shelf);
        }

        if (changes)
        {
            // A dry run uploads nothing.
            RequireContent(transaction.Content, DryRun ? [] : given[false].Select(item => item.Artifact));
            dropped.ForEach(head => shelf.Versions.Add(transaction, head, content: null));
            shelf.RequireApart(
                given[false].Select(item => (item.Head, shelf.Versions.Add(transaction, item.Head, item.Artifact))).ToList());
            shelf.Releases.Add(transaction.Number, deployment: RepeatsFailure(transaction) ? Deployment.Failed : Deployment.None);
            transaction.Advance();
        }

        if (existing is null && Tag is { } tag)
        {
            SnapshotRequest.Take(transaction, tag, [.. shelf.Versions.Live()], isWhole: true);
        }

        transaction.Result = transaction.Result with
        {
            Tag = Tag,
            Release = shelf.Releases.Current()!.Number,
            Kept = given[true].Any() ? [.. given[true].Select(item => item.Head!.Ref())] : null,
        };
    }

    /// <summary>Each folder needs its listing, and what is said to be stored must be there.</summary>
    private static void RequireContent(IContent content, IEnumerable<Artifact> artifacts)
    {
        var stored = new HashSet<Blob>();
        foreach (var artifact in artifacts)
        {
            var blobs = content.BlobsOf(artifact);
            stored.UnionWith(artifact.Stored ? blobs : []);
        }

        if (stored.Count > 0 && content.Claim(stored) is [var first, ..] missing)
        {
            throw Fail.Input(
                "content-not-stored",
                $"The store lacks {Printable.Count(missing.Count, "file")} of this release, such as {first.Digest}. "
                + "Nothing was changed; seal again.");
        }
    }

    /// <summary>Whether the new state is that of a release which failed to deploy, as when its pipeline is run again.</summary>
    private static bool RepeatsFailure(Transaction transaction)
    {
        var shelf = transaction.Shelf;
        var updates = transaction.Created.Where(version => version.Kind != VersionKind.Remove).ToList();
        if (updates.Count == 0 || updates.Any(version => version.ContentOrigin is null))
        {
            return false;
        }

        var first = updates.Max(version => shelf.Versions.Get(new VersionRef(version.Name, version.ContentOrigin!.Value)).Transaction);
        return shelf.Releases.OriginalOf(shelf.Releases.MadeBy(first)).Deployment == Deployment.Failed
            && shelf.Versions.LiveAsOf(first).Select(version => (version.Name, version.Digest)).ToHashSet()
                .SetEquals(shelf.Versions.Live().Select(head => (head.Name, head.Digest)));
    }

    /// <summary>Whether the tag stands for what is given, so that this seal can only be a retry of the one that bound it.</summary>
    private bool IsBoundBy(Snapshot snapshot, Shelf shelf)
    {
        var members = shelf.Snapshots.Members(snapshot).ToDictionary(member => member.Name);
        return (!Exact || members.Count == Objects.Count) && Objects.All(artifact =>
            members.TryGetValue(artifact.Name, out var member) && shelf.Versions.Get(member).Content()!.Covers(artifact));
    }
}
