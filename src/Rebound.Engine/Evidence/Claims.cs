using Rebound.Audit;
using Rebound.Catalog;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Values;

namespace Rebound.Evidence;

/// <summary>What a proof shows: one sentence, and the records behind it.</summary>
internal sealed record Conclusion(string Proven)
{
    public SnapshotInfo? Snapshot { get; init; }

    public IReadOnlyList<LineageEvent>? Versions { get; init; }

    public LogEntry? Entry { get; init; }
}

/// <summary>A query that a proof file is about. It fails if what it claims is not so.</summary>
internal abstract record Claim : Query<Conclusion>
{
    public sealed override Conclusion Run(State state) => Check(state, new Shelf(state, RequiredScope()));

    protected static LineageEvent Described(Shelf shelf, ObjectVersion version) =>
        new(shelf.WithState(version), shelf.Summary(version.Transaction));

    protected static T Given<T>(T value)
        where T : struct => value.Equals(default(T)) ? throw Fail.Input("bad-request", "The claim does not say what it is about.") : value;

    protected abstract Conclusion Check(State state, Shelf shelf);
}

internal sealed record VersionClaim(VersionRef Version) : Claim
{
    protected override Conclusion Check(State state, Shelf shelf)
    {
        var version = shelf.Versions.Get(Given(Version));
        var what = version.Digest is { } digest ? $"is {digest}" : "is a removal";
        var isHead = shelf.Versions.Head(version.Name)!.Version == version.Version;
        return new Conclusion($"In scope {Scope}, {Version} {what}, and {(isHead ? "is" : "is not")} the head.")
        {
            Versions = [Described(shelf, version)],
        };
    }
}

internal sealed record SnapshotClaim(Tag Tag) : Claim
{
    protected override Conclusion Check(State state, Shelf shelf)
    {
        var snapshot = shelf.Snapshot(Given(Tag));
        var info = SnapshotInfo.Of(shelf, snapshot);
        return new Conclusion(
            $"In scope {Scope}, snapshot {Tag} has exactly {Printable.Count(info.Members, "member")}, and is {info.State.Word()}.")
        {
            Snapshot = info,
            Versions = shelf.Snapshots.Members(snapshot).ConvertAll(member => Described(shelf, shelf.Versions.Get(member))),
        };
    }
}

/// <summary>That no tombstone and no revocation stands against a snapshot, or against one version.</summary>
internal sealed record EligibleClaim(Tag? Tag = null, VersionRef? Version = null) : Claim
{
    protected override Conclusion Check(State state, Shelf shelf)
    {
        if ((Tag is null) == (Version is null))
        {
            throw Fail.Input("bad-request", "The claim needs either a tag or a version.");
        }

        var snapshot = Tag is { } tag ? shelf.Snapshot(tag) : null;
        var versions = snapshot is null ? [shelf.Versions.Get(Version!.Value)] : shelf.UnprunedMembers(snapshot);
        versions.ForEach(shelf.RequireEligible);
        var subject = snapshot is null ? $"{Version}" : $"snapshot {Tag} or any of its members";
        return new Conclusion($"In scope {Scope}, no tombstone and no revocation stands against {subject}.")
        {
            Versions = versions.ConvertAll(version => Described(shelf, version)),
        };
    }
}

internal sealed record LineageClaim(ObjectName Name) : Claim
{
    private const int MostVersions = 100_000;

    protected override Conclusion Check(State state, Shelf shelf)
    {
        var head = shelf.Versions.Head(Given(Name)) ?? throw shelf.Versions.Unknown(Name);
        return head.Version > MostVersions
            ? throw Limits.Passed($"The lineage of '{Name}'", MostVersions, "versions for one proof")
            : new Conclusion($"In scope {Scope}, '{Name}' has exactly {Printable.Count(head.Version, "version")}.")
            {
                Versions = [.. shelf.Versions.After(Name, 0).Select(version => Described(shelf, version))],
            };
    }
}

internal sealed record StatusClaim : Claim
{
    protected override Conclusion Check(State state, Shelf shelf)
    {
        var heads = shelf.Versions.Live().Select(head => Described(shelf, head)).ToList();
        return new Conclusion(
            $"Scope {Scope} has exactly {Printable.Count(heads.Count, "live object")}, at sequence {state.Sequence(Scope)}.")
        {
            Versions = heads,
        };
    }
}

/// <summary>One transaction of the scope, or about the store as a whole.</summary>
internal sealed record TransactionClaim(long Transaction) : Claim
{
    protected override Conclusion Check(State state, Shelf shelf)
    {
        var isStoreWide = Summary.Find(state, Scope, Transaction) is null && Summary.Find(state, null, Transaction) is not null;
        var entry = LogEntry.Of(new ReceiptQuery(Transaction) { Scope = isStoreWide ? null : Scope }.Record(state));
        var place = isStoreWide ? "about the whole store" : $"in scope {Scope}";
        return new Conclusion($"Transaction {Transaction}, {place}, is a {entry.Status.Word()} {entry.Operation} by {entry.Actor}.")
        {
            Entry = entry,
        };
    }
}
