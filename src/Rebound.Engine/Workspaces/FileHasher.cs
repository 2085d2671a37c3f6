using Rebound.Content;
using Rebound.Files;

namespace Rebound.Workspaces;

/// <summary>Reads files for their digests.</summary>
internal static class FileHasher
{
    /// <summary>Sets each file's <see cref="Found.Blob"/>. That of a file which is gone stays empty.</summary>
    public static void HashAll(List<Found> files, string phase, Work work)
    {
        work.Begin(phase, files.Sum(file => file.Status.Size));
        Work.ForEach(files, file => file.Blob = Hash(file.FullPath, file.Status.Size, work));
    }

    public static Blob Hash(string path, long size, Work work)
    {
        using var stream = Disk.OpenFile(path);
        return stream is null ? default : Hashing.Copy(stream, Stream.Null, size, work);
    }
}
