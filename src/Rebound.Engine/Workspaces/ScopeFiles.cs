using Rebound.Catalog;
using Rebound.Catalog.Operations;
using Rebound.Content;
using Rebound.Files;
using Rebound.Monitoring;
using Rebound.Queries;
using Rebound.Values;

namespace Rebound.Workspaces;

/// <summary>How files compare with a scope's heads.</summary>
/// <param name="Status">With the heads that were compared.</param>
/// <param name="Differences">Empty if they are equal.</param>
internal sealed record Verdict(ScopeStatus Status, IReadOnlyList<Difference> Differences);

/// <summary>Restores and verifies a scope's heads. No older version gets to disk but through a rollback.</summary>
internal sealed class ScopeFiles(IMonitor monitor, Scope scope, Workspace workspace, Work work)
{
    private const int VersionsAtOnce = 50;

    private readonly IContent content = monitor.Content(scope);

    /// <summary>Whether a restore also removes what was never sealed, inside the folders that it restores.</summary>
    public bool Clean { get; init; }

    public static void RequireNoneRevoked(IEnumerable<ObjectVersion> heads)
    {
        foreach (var head in heads.Where(head => head.State == Eligibility.Revoked))
        {
            throw Fail.Refused(
                "revoked", $"{head.Ref()} is revoked and must not be used. Roll back, or seal a replacement.");
        }
    }

    /// <summary>The named heads, or all of them, if they may be used.</summary>
    public ScopeStatus Heads(IReadOnlyList<ObjectName> names)
    {
        var status = monitor.Ask(new StatusQuery(names) { Scope = scope });
        RequireNoneRevoked(status.Objects);
        return status.Release is null
            ? throw Fail.Input("empty-scope", $"Nothing was ever sealed in scope {scope}. Check --scope and REBOUND_SCOPE.")
            : status;
    }

    /// <param name="target">Where to.</param>
    /// <param name="status">From <see cref="Heads"/>, read after the target was opened.</param>
    /// <param name="whole">Whether those are all the heads. Then the files of removed objects go.</param>
    /// <param name="ready">From <see cref="PrepareFor"/>. It is used if the heads are what it foresaw.</param>
    public Restored Restore(RestoreTarget target, ScopeStatus status, bool whole, PreparedRestore? ready = null)
    {
        var heads = ContentOf(status.Objects);
        if (ready is not null && ready.Heads.Count == heads.Count
            && ready.Heads.Zip(heads).All(pair => IsSame(pair.First, pair.Second)))
        {
            return ready.Apply();
        }

        using var prepared = target.Prepare(heads, content, Past(status.Objects, whole), Clean, work);
        return prepared.Apply();
    }

    /// <summary>Fails as a restore would, short of reading the files' bytes. It writes nothing.</summary>
    public void Rehearse(ScopeStatus status) => _ = new Layout(ContentOf(status.Objects), content);

    /// <summary>
    /// Stages the state that a rollback would give, so that missing bytes, a full disk or something in the way stop it
    /// before it commits. Null if the monitor would not make that change, which its real answer will explain.
    /// </summary>
    public PreparedRestore? PrepareFor(RollbackRequest request, RestoreTarget target)
    {
        Receipt plan;
        try
        {
            plan = monitor.Submit(request with { DryRun = true, RequireContent = false });
        }
        catch (ReboundException error) when (error.IsAnswer)
        {
            return null;
        }

        if (plan.Repeated)
        {
            return null;
        }

        var now = monitor.Ask(new StatusQuery { Scope = scope }).Objects;
        List<ObjectVersion> heads = [.. plan.Objects.UnionBy(now, head => head.Name).OrderBy(head => head.Name)];
        RequireNoneRevoked(heads);
        var prepared = target.Prepare(ContentOf(heads), content, Past(heads, whole: true), Clean, work);
        try
        {
            prepared.Rehearse();
            return prepared;
        }
        catch
        {
            prepared.Dispose();
            throw;
        }
    }

    /// <summary>Compares a folder with what a restore would make of it. Paths outside every object do not count.</summary>
    public Verdict Verify(string typed)
    {
        var folder = typed.Length > 0 && workspace.Locate(typed) is var path && Directory.Exists(path)
            ? path
            : throw Fail.Input(
                "missing-path", $"'{Printable.Line(typed)}' is not a folder (looked from {workspace.Folder}).");
        var status = Heads([]);
        var heads = status.Objects.Where(HasFiles).ToList();
        if (heads.Count == 0)
        {
            throw Fail.Input("no-objects", $"Scope {scope} has no files to compare. Check a reference with --ref.");
        }

        var places = heads.Select(head => (head.Content()!, Disk.RealPath(Path.Join(folder, head.Name.Text))));
        var past = Past(status.Objects, whole: true);
        var differences = Comparison.WithDisk(places, content, workspace, work)
            .Concat(Comparison.Leftovers(folder, heads.Select(head => head.Name), past, workspace));
        return new Verdict(status with { Objects = heads }, Difference.Sorted(differences));
    }

    /// <summary>Compares paths and references with the heads of their names.</summary>
    public Verdict Verify(Selection selection)
    {
        var sources = Sources.Resolve(selection, workspace, mustExist: false);
        var status = Heads(
            [.. sources.Paths.Select(source => source.Name), .. sources.References.Select(reference => reference.Name)]);
        var heads = ContentOf(status.Objects).ToDictionary(head => head.Name);
        foreach (var source in sources.Paths.Where(source => heads[source.Name].Type == ObjectType.Reference))
        {
            throw Fail.Input(
                "bad-object",
                $"'{source.Name}' is a reference and has no files. Check it with --ref {source.Name}=IMAGE@sha256:HEX.");
        }

        // A list's digests only name files here: what is compared is always the bytes on disk.
        var places = sources.Paths.Select(source => (heads[source.Name], source.Path));
        var sealedReferences = sources.References.Select(reference => heads[reference.Name]);
        var differences = Comparison.WithDisk(places, content, workspace, work)
            .Concat(Comparison.Between(sealedReferences, sources.References, content));
        return new Verdict(status, Difference.Sorted(differences));
    }

    /// <summary>
    /// Compares a snapshot with another, or with the heads. One of named objects compares those objects only.
    /// </summary>
    public List<Difference> Diff(Tag from, Tag? to)
    {
        var first = monitor.Ask(new SnapshotQuery(from) { Scope = scope });
        var after = to is { } tag
            ? monitor.Ask(new SnapshotQuery(tag) { Scope = scope }).Objects
            : monitor.Ask(new StatusQuery { Scope = scope }).Objects;
        var named = to is null && !first.Snapshot.Whole ? first.Objects.Select(member => member.Name).ToHashSet() : null;
        return Comparison.Between(
            ContentOf(first.Objects), ContentOf(after.Where(head => named?.Contains(head.Name) != false)), content);
    }

    private static bool HasFiles(ObjectVersion version) => version.Type is ObjectType.File or ObjectType.Folder;

    private static bool IsSame(Artifact first, Artifact second) =>
        first.Name == second.Name && first.Covers(second) && second.Covers(first);

    private static List<Artifact> ContentOf(IEnumerable<ObjectVersion> versions) =>
        [.. versions.Select(version => version.Content()).OfType<Artifact>()];

    private SealedPast Past(IReadOnlyList<ObjectVersion> heads, bool whole)
    {
        var gone = monitor.Ask(new RemovedQuery { Scope = scope });
        var latest = heads.UnionBy(gone, version => version.Name).ToDictionary(version => version.Name);
        var live = heads.Where(HasFiles).Select(head => head.Name).ToHashSet();

        // With only some objects restored, a removed one around them could claim the files of the others.
        var removed = latest.Keys.Where(name => !live.Contains(name) && (whole || name.Ancestors.Any(live.Contains)));
        return new SealedPast(content, removed, name => NewestFirst(name, latest[name].Version));
    }

    private IEnumerable<Artifact> NewestFirst(ObjectName name, long newest)
    {
        for (var end = newest; end > 0; end -= VersionsAtOnce)
        {
            var count = (int)Math.Min(end, VersionsAtOnce);
            var page = monitor.Ask(new LineageQuery(name) { Scope = scope, Cursor = end - count, Limit = count });
            foreach (var artifact in ContentOf(page.Items.Reverse()))
            {
                yield return artifact;
            }
        }
    }
}
