using Rebound.Audit;
using Rebound.Monitoring;
using Rebound.Policy;
using Rebound.Values;

namespace Rebound.Catalog.Operations;

/// <summary>
/// Tombstones the tags that are not kept, and then the versions that nothing holds. Its work is in proportion to what
/// is live and what goes, not to the history.
/// </summary>
/// <param name="transaction">A prune.</param>
/// <param name="keep">How many good releases stay, and how many good tagged ones.</param>
/// <param name="since">What is at least this young stays.</param>
internal sealed class Retention(Transaction transaction, int? keep, DateTimeOffset? since)
{
    private readonly Shelf shelf = transaction.Shelf;

    public Pruned Apply()
    {
        if (CutOff() is not { } cutOff)
        {
            return new Pruned([], [], []);
        }

        var (heldTags, heldVersions) = Gate.Held(transaction);

        // The releases since may all be waiting to be deployed, and this one is then what runs.
        var running = shelf.Releases.Deployed().FirstOrDefault(IsWhole);
        var live = shelf.Snapshots.Live()
            .Select(snapshot => (Snapshot: snapshot, Release: shelf.Releases.OriginalOf(snapshot.Release)))
            .ToList();
        var oldestKept = Math.Min(cutOff.Number, OldestCounted(live));
        var expired = live
            .Where(item => item.Release.LastLive < oldestKept
                && !IsYoung(item.Snapshot.Transaction)
                && !heldTags.Contains(item.Snapshot.Tag))
            .Where(item => item.Release.Number != running?.Original)
            .Select(item => item.Snapshot)
            .Reverse()
            .ToList();
        var tags = expired.Take(Limits.ObjectsPerTransaction).ToList();
        tags.ForEach(snapshot => PruneRequest.Tombstone(transaction, snapshot));

        var held = shelf.Snapshots.Live().SelectMany(shelf.Snapshots.Members).Concat(heldVersions).ToHashSet();
        held.UnionWith(running is null ? [] : shelf.Versions.LiveAsOf(running.Transaction).Select(version => version.Ref()));
        var versions = new List<VersionRef>();
        var isDone = shelf.Versions.Heads().ToList().TrueForAll(head => LetGo(head, cutOff, held, versions));
        if (tags.Count + versions.Count > 0)
        {
            shelf.Releases.RetainedFrom = cutOff.Number;
        }

        return new Pruned(tags.ConvertAll(snapshot => snapshot.Tag), versions, [], More: !isDone || tags.Count < expired.Count);
    }

    private bool IsYoung(long made) => since is not null && shelf.Summary(made).Time >= since;

    private bool IsWhole(Release release) => shelf.Versions.LiveAsOf(release.Transaction).All(shelf.IsEligible);

    /// <summary>The oldest release that stays whole. The last good one always does, and so does all that came after it.</summary>
    private Release? CutOff()
    {
        var (counted, oldest) = (new HashSet<long>(), shelf.Releases.RetainedFrom);
        Release? cutOff = null;
        foreach (var release in shelf.Releases.Before(long.MaxValue).TakeWhile(release => release.Number >= oldest))
        {
            var hasEnough = counted.Count >= Math.Max(keep ?? 1, 1);
            if (hasEnough && !IsYoung(release.Transaction))
            {
                break;
            }

            var (original, isCurrent) = (shelf.Releases.OriginalOf(release), cutOff is null);
            if (!hasEnough && original.IsGood && (isCurrent || !original.IsPruned) && IsWhole(release))
            {
                counted.Add(original.Number);
            }

            cutOff = release;
        }

        return cutOff;
    }

    /// <summary>When the oldest of the good tagged releases that count towards <c>keep</c> was last live.</summary>
    private long OldestCounted(List<(Snapshot Snapshot, Release Release)> live)
    {
        if (keep is not > 0)
        {
            return long.MaxValue;
        }

        return live.OrderByDescending(item => item.Release.LastLive)
            .Where(item => item.Release.IsGood && shelf.StateOf(item.Snapshot) < Eligibility.Pruned)
            .Select(item => item.Release.LastLive)
            .Distinct()
            .ElementAtOrDefault(keep.Value - 1);
    }

    /// <summary>Tombstones an object's versions from before the cut-off, and says whether there was room for all.</summary>
    private bool LetGo(ObjectVersion head, Release cutOff, HashSet<VersionRef> held, List<VersionRef> pruned)
    {
        var (floor, firstKept) = (shelf.Tombstones.Floor(head.Name), shelf.Versions.AsOf(head, cutOff.Transaction)?.Version ?? 0);
        var (raised, before) = (floor, pruned.Count);
        var isDone = true;
        foreach (var version in shelf.Versions.After(head.Name, floor).TakeWhile(version => version.Version < firstKept))
        {
            if (version.Kind != VersionKind.Remove && shelf.Tombstones.PrunedBy(version.Ref()) is null)
            {
                if (held.Contains(version.Ref()))
                {
                    continue;
                }

                if (pruned.Count == Limits.ObjectsPerTransaction)
                {
                    isDone = false;
                    break;
                }

                shelf.Tombstones.Prune(version.Ref(), transaction.Number);
                pruned.Add(version.Ref());
            }

            raised += version.Version == raised + 1 ? 1 : 0;
        }

        if (raised > floor && pruned.Count > before)
        {
            shelf.Tombstones.RaiseFloor(new VersionRef(head.Name, raised));
        }

        return isDone;
    }
}
