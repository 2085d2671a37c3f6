using Rebound.Monitoring;
using Rebound.Values;

namespace Rebound.Catalog.Operations;

/// <summary>Brings earlier versions back, as new ones: those of a snapshot, of the last good release, or those named.</summary>
internal sealed record RollbackRequest : Request
{
    public Tag? Tag { get; init; }

    public bool Previous { get; init; }

    public IReadOnlyList<VersionRef>? Versions { get; init; }

    /// <summary>Commits only if the store has the targets' bytes, unaltered.</summary>
    public bool RequireContent { get; init; }

    public override string Operation() => "rollback";

    public override string? Subject() => $"to {Tag?.Text ?? (Previous ? "the previous release" : Printable.Some(Versions ?? [], 3))}";

    public override void Validate()
    {
        base.Validate();
        RequireScope();
        Require(
            new[] { Tag is not null, Previous, Versions is [_, ..] }.Count(given => given) == 1,
            "Give one target for the rollback: a tag, --previous, or --object NAME@VERSION.");
        RequireReason();
        RequireDistinct([.. (Versions ?? []).Select(version => version.Name)]);
    }

    public override void Apply(Transaction transaction)
    {
        var shelf = transaction.Shelf;
        var (targets, restored) = Choose(shelf);
        targets.ForEach(shelf.RequireEligible);
        Bans.RequireNoneIn(transaction, targets.Select(target => target.Content()).OfType<Artifact>());
        if (RequireContent
            && targets.Find(target => shelf.StateOf(target) == Eligibility.DigestOnly && !HasBytesInHead(shelf, target)) is { } bare)
        {
            throw Fail.Input(
                "digest-only",
                $"{bare.Ref()} was sealed by its digest alone, so the store has no bytes to restore. Roll back without --to.");
        }

        // A whole state comes back exactly, so what it did not have goes.
        var names = targets.Select(target => target.Name).ToHashSet();
        List<ObjectVersion> later = restored is null ? [] : [.. shelf.Versions.Live().Where(head => !names.Contains(head.Name))];
        later.ForEach(head => shelf.Versions.Add(transaction, head, content: null));

        var plan = targets
            .Select(target => (Target: target, Head: shelf.Versions.Head(target.Name)!))
            .ToLookup(item => Holds(item.Head, item.Target));
        shelf.RequireApart(plan[false]
            .Select(item =>
                ((ObjectVersion?)item.Head, shelf.Versions.Add(transaction, item.Head, item.Target.Content(), item.Target.Version)))
            .ToList());

        var current = shelf.Releases.Current()!;
        var changes = later.Count > 0 || plan[false].Any();
        if (changes)
        {
            shelf.Releases.Save(shelf.Releases.OriginalOf(current) with { IsAbandoned = true });
            shelf.Releases.Add(transaction.Number, restored is { } number ? shelf.Releases.OriginalOf(number) : null);
            transaction.Advance();
        }

        transaction.Result = transaction.Result with
        {
            Tag = Tag,
            Release = current.Number + (changes ? 1 : 0),
            Restored = restored,
            Kept = plan[true].Any() ? [.. plan[true].Select(item => item.Head.Ref())] : null,
        };
    }

    private static bool Holds(ObjectVersion head, ObjectVersion target) =>
        target.Content() is { } content ? head.Content()?.Covers(content) == true : head.Kind == VersionKind.Remove;

    private static bool HasBytesInHead(Shelf shelf, ObjectVersion target) =>
        shelf.Versions.LiveHead(target.Name) is { Stored: true } head && Holds(head, target);

    /// <summary>The newest release before the current one that is good, may come back, and differs from what is live.</summary>
    private static (List<ObjectVersion>, long?) LastGood(Shelf shelf)
    {
        var heads = shelf.Versions.Live().ToDictionary(head => head.Name);
        var (releases, oldest) = (shelf.Releases, shelf.Releases.RetainedFrom);

        // Retention leaves a release before its cut-off whole only if a snapshot holds it, or it was the last to be deployed.
        var start = releases.Current()?.Original ?? 0;
        var held = shelf.Snapshots.Live().Select(snapshot => snapshot.Release).Concat(releases.Deployed().Select(release => release.Number))
            .Where(number => number < Math.Min(start, oldest)).OrderDescending().Select(releases.OriginalOf);
        foreach (var release in releases.Before(start).TakeWhile(release => release.Number >= oldest).Concat(held))
        {
            if (releases.OriginalOf(release) is not { IsGood: true, IsPruned: false } original)
            {
                continue;
            }

            var state = shelf.Versions.LiveAsOf(release.Transaction).ToList();
            var isLive = state.Count == heads.Count
                && state.All(version => heads.TryGetValue(version.Name, out var head) && Holds(head, version));

            // A tombstone on the original's versions counts for its copies too, unless retention has merely passed it.
            var sameAs = original.Number != release.Number && (original.Number >= oldest || original.Tags > 0)
                ? shelf.Versions.LiveAsOf(original.Transaction)
                : [];
            if (!isLive && state.Concat(sameAs).All(shelf.IsEligible))
            {
                return (state, original.Number);
            }
        }

        throw Fail.Refused(
            "no-previous",
            $"Scope {shelf.Scope} has no earlier release that is good: any it had failed to deploy, was rolled away from, or is pruned. "
            + $"Name a target yourself. {shelf.Alternatives()}");
    }

    /// <summary>The versions to bring back, and the release that they are the whole of, if any.</summary>
    private (List<ObjectVersion> Targets, long? Restored) Choose(Shelf shelf)
    {
        if (Tag is not { } tag)
        {
            return Previous ? LastGood(shelf) : ([.. Versions!.Select(shelf.Versions.Get)], null);
        }

        var snapshot = shelf.Snapshot(tag);
        return (shelf.UnprunedMembers(snapshot), snapshot.IsWhole ? snapshot.Release : null);
    }
}
