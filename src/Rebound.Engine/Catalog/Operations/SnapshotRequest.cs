using Rebound.Monitoring;
using Rebound.Values;

namespace Rebound.Catalog.Operations;

/// <summary>Binds a tag, for ever, to the heads of the whole scope or of the objects named.</summary>
internal sealed record SnapshotRequest(Tag Tag, IReadOnlyList<ObjectName>? Objects = null) : Request
{
    public static ReboundException Taken(Snapshot snapshot, Shelf shelf) => Fail.Refused(
        "tag-exists",
        $"The tag '{snapshot.Tag}' was bound on {Printable.Date(shelf.Summary(snapshot.Transaction).Time)}, to other versions than "
        + $"this request would leave. Choose a new tag, or go back on purpose with 'rebound rollback {snapshot.Tag}'.");

    public static void Take(Transaction transaction, Tag tag, List<ObjectVersion> heads, bool isWhole)
    {
        var shelf = transaction.Shelf;
        if (heads.Count > Limits.ObjectsPerTransaction)
        {
            throw Limits.Passed($"The snapshot '{tag}'", Limits.ObjectsPerTransaction, "objects");
        }

        // A head has a tombstone only together with a revocation.
        if (shelf.Tombstones.AnyRevocation())
        {
            heads.ForEach(shelf.RequireEligible);
        }

        var release = shelf.Releases.OriginalOf(shelf.Releases.Current()!);
        var isDigestOnly = heads.Any(head => head.Type != ObjectType.Reference && !head.Stored);
        shelf.Snapshots.Add(
            new Snapshot(tag, transaction.Number, release.Number, isWhole, isDigestOnly, heads.Count),
            heads.ConvertAll(head => head.Ref()));
        if (isWhole)
        {
            shelf.Releases.Save(release with { Tags = release.Tags + 1 });
        }

        transaction.Advance();
    }

    public override string Operation() => "snapshot";

    public override string? Subject() => Tag.Text;

    public override void Validate()
    {
        base.Validate();
        RequireScope();
        Require(Tag != default, "A snapshot needs a tag.");
        RequireDistinct(Objects ?? []);
    }

    public override void Apply(Transaction transaction)
    {
        var (shelf, isWhole) = (transaction.Shelf, Objects is null or []);
        List<ObjectVersion> heads = isWhole
            ? [.. shelf.Versions.Live()]
            : [.. Objects!.Order().Select(name => shelf.Versions.LiveHead(name) ?? throw shelf.Versions.Unknown(name))];
        if (heads.Count == 0)
        {
            throw Fail.Input("empty-scope", $"Scope {shelf.Scope} has nothing to take a snapshot of. Seal something first.");
        }

        if (shelf.Snapshots.Find(Tag) is not { } existing)
        {
            Take(transaction, Tag, heads, isWhole);
        }
        else if (existing.IsWhole != isWhole || existing.Objects != heads.Count
            || !shelf.Snapshots.Members(existing).Zip(heads).All(pair => IsSame(shelf.Versions.Get(pair.First), pair.Second)))
        {
            throw Taken(existing, shelf);
        }

        transaction.Result = transaction.Result with
        {
            Tag = Tag,
            Release = shelf.Releases.Current()!.Number,
            Kept = heads.ConvertAll(head => head.Ref()),
        };
    }

    private static bool IsSame(ObjectVersion member, ObjectVersion head) =>
        member.Name == head.Name && head.Content()!.Covers(member.Content()!);
}
