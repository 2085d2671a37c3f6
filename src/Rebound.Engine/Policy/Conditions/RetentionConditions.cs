using Rebound.Catalog;
using Rebound.Catalog.Operations;
using Rebound.Policy.Judging;
using Rebound.Policy.Language;
using Rebound.Values;

namespace Rebound.Policy.Conditions;

/// <summary>A prune leaves some releases whole, with their tags. A revocation is exempt: bad content must be able to go at once.</summary>
/// <param name="key">In the policy file.</param>
/// <param name="demand">What stays.</param>
/// <param name="option">The retention that keeps as much.</param>
internal abstract class LeastRetention(string key, string demand, string option) : Condition(key)
{
    public sealed override (Standing Standing, string Text)? Check(Case at, Rule rule)
    {
        if (at.Plan is null)
        {
            return at.Acts.Contains(Act.Prune) && !at.Acts.Contains(Act.Revoke) ? (Standing.Open, demand) : null;
        }

        if (at.Plan is not { Request: PruneRequest { Revoke: false } request, Result.Pruned: { } pruned })
        {
            return null;
        }

        if (IsKeptBy(request))
        {
            return Verdict(true, demand);
        }

        var shelf = at.Shelf;
        var releases = Releases(shelf, at.Time).ToList();
        var originals = releases.Select(release => release.Original).ToHashSet();
        var snapshots = shelf.Snapshots.Live()
            .Where(snapshot => originals.Contains(snapshot.Release))
            .Union(Snapshots(shelf, at.Time))
            .ToList();
        var versions = releases.SelectMany(release => shelf.Versions.LiveAsOf(release.Transaction)).Select(version => version.Ref())
            .Concat(snapshots.SelectMany(shelf.Snapshots.Members));
        var lost = pruned.Tags.Intersect(snapshots.Select(snapshot => snapshot.Tag)).Select(tag => tag.Text)
            .Concat(pruned.Versions.Intersect(versions).Select(version => version.ToString()))
            .ToList();
        return Verdict(
            lost.Count == 0,
            lost.Count == 0
                ? demand
                : $"{demand}, and this would prune {Printable.Some(lost)}{(request.IsRetention() ? $". Give {option}" : "")}");
    }

    protected abstract bool IsKeptBy(PruneRequest request);

    protected abstract IEnumerable<Release> Releases(Shelf shelf, DateTimeOffset now);

    /// <summary>Those that stay besides the ones of <see cref="Releases"/>.</summary>
    protected abstract IEnumerable<Snapshot> Snapshots(Shelf shelf, DateTimeOffset now);
}

internal sealed class KeepCount(int count)
    : LeastRetention(Name, $"the last {Printable.Count(count, "good release")} must stay", $"--keep {count}")
{
    public const string Name = "keep";

    protected override bool IsKeptBy(PruneRequest request) => request.Keep >= count;

    /// <summary>The bad ones on the way stay too, so that calling a release failed never frees it.</summary>
    protected override IEnumerable<Release> Releases(Shelf shelf, DateTimeOffset now)
    {
        var (good, oldest) = (new HashSet<long>(), shelf.Releases.RetainedFrom);
        foreach (var release in shelf.Releases.Before(long.MaxValue).TakeWhile(release => release.Number >= oldest && good.Count < count))
        {
            if (shelf.Releases.OriginalOf(release) is { IsGood: true, IsPruned: false }
                && shelf.Versions.LiveAsOf(release.Transaction).All(shelf.IsEligible))
            {
                good.Add(release.Original);
            }

            yield return release;
        }
    }

    protected override IEnumerable<Snapshot> Snapshots(Shelf shelf, DateTimeOffset now) => shelf.Snapshots.Live()
        .Where(snapshot => shelf.Releases.OriginalOf(snapshot.Release).IsGood && shelf.StateOf(snapshot) < Eligibility.Pruned)
        .GroupBy(snapshot => snapshot.Release)
        .Take(count)
        .SelectMany(tags => tags);
}

internal sealed class KeepFor(TimeSpan period)
    : LeastRetention(Name, $"what is younger than {period.Show()} must stay", $"--older-than {period.Show()}")
{
    public const string Name = "keep-for";

    protected override bool IsKeptBy(PruneRequest request) => request.OlderThanSeconds >= period.TotalSeconds;

    protected override IEnumerable<Release> Releases(Shelf shelf, DateTimeOffset now) =>
        shelf.Releases.Before(long.MaxValue).TakeWhile(release => now - shelf.Summary(release.Transaction).Time <= period);

    protected override IEnumerable<Snapshot> Snapshots(Shelf shelf, DateTimeOffset now) =>
        shelf.Snapshots.Live().TakeWhile(snapshot => now - shelf.Summary(snapshot.Transaction).Time <= period);
}
