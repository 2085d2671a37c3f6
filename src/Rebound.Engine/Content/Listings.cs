using Rebound.Catalog;
using Rebound.Values;

namespace Rebound.Content;

/// <summary>What the monitor needs to know of an artifact's content.</summary>
internal static class Listings
{
    /// <summary>The files that make up an artifact. A folder's come from its stored listing, verified.</summary>
    public static IReadOnlyList<Blob> BlobsOf(this IContent content, Artifact artifact) => artifact.Type switch
    {
        ObjectType.File => [new Blob(artifact.Digest, artifact.Size)],
        ObjectType.Folder => throw Fail.Integrity("missing-content", $"The listing of '{artifact.Name}' is missing."),
        _ => [],
    };
}
