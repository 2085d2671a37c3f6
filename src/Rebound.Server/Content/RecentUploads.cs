using Rebound.Content;
using Rebound.Values;

namespace Rebound.Server.Content;

/// <summary>The record of uploads, in the memory of a store's only server.</summary>
internal sealed class RecentUploads(TimeProvider clock) : IUploadRecord
{
    private const int MostPerScope = 2 * Limits.EntriesPerFolder;

    private static readonly TimeSpan Lifetime = TimeSpan.FromHours(24);

    private readonly Dictionary<Scope, Dictionary<Digest, DateTime>> scopes = [];
    private DateTime nextCleaning;

    public void Add(Scope scope, IReadOnlyCollection<Digest> digests)
    {
        lock (scopes)
        {
            var now = Clean();
            if (!scopes.TryGetValue(scope, out var uploads) || uploads.Count > MostPerScope)
            {
                scopes[scope] = uploads = [];
            }

            foreach (var digest in digests)
            {
                uploads[digest] = now + Lifetime;
            }
        }
    }

    public IReadOnlySet<Digest> Find(Scope scope, IReadOnlyCollection<Digest> digests)
    {
        lock (scopes)
        {
            return scopes.TryGetValue(scope, out var uploads) ? digests.Where(uploads.ContainsKey).ToHashSet() : [];
        }
    }

    public void Remove(Scope scope, IReadOnlyCollection<Digest> digests)
    {
        lock (scopes)
        {
            var uploads = scopes.GetValueOrDefault(scope) ?? [];
            foreach (var digest in digests)
            {
                uploads.Remove(digest);
            }

            if (uploads.Count == 0)
            {
                scopes.Remove(scope);
            }
        }
    }

    public List<Digest> All()
    {
        lock (scopes)
        {
            Clean();
            return [.. scopes.Values.SelectMany(uploads => uploads.Keys)];
        }
    }

    public void Dispose()
    {
    }

    private DateTime Clean()
    {
        var now = clock.GetUtcNow().UtcDateTime;
        if (now >= nextCleaning)
        {
            nextCleaning = now.AddMinutes(10);
            foreach (var (scope, uploads) in scopes.ToList())
            {
                scopes[scope] = uploads.Where(upload => upload.Value > now).ToDictionary();
                if (scopes[scope].Count == 0)
                {
                    scopes.Remove(scope);
                }
            }
        }

        return now;
    }
}
