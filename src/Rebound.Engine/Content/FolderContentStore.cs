using Rebound.Files;
using Rebound.Merkle;
using Rebound.Values;

namespace Rebound.Content;

/// <summary>Content as plain files under <c>content/</c> in a store's folder, each named by its SHA-256.</summary>
internal sealed class FolderContentStore(string storeFolder) : IContentStore
{
    private const string TemporaryEnding = ".tmp";
    private const string HexDigits = "0123456789abcdef";

    private readonly string root = Path.Join(Path.GetFullPath(storeFolder), "content");

    private string ListingFolder => Path.Join(root, "listings");

    // Holds an empty file for each upload whose renames may not have reached the disk.
    private string UploadFolder => Path.Join(root, "uploads");

    private IEnumerable<string> Folders =>
        HexDigits.Select(digit => Path.Join(root, $"{digit}")).Append(ListingFolder).Where(IsFolder);

    // Sixteen folders, not 256: every folder that an upload touches costs a flush.
    public string PathOf(Digest digest) => Path.Join(root, digest.Hex.AsSpan(0, 1), digest.Hex);

    public string ListingPathOf(Digest digest) => Path.Join(ListingFolder, digest.Hex);

    public IDisposable Pin() => Lock(shared: true);

    public IReadOnlyList<Blob> Missing(IReadOnlyCollection<Blob> blobs)
    {
        var missing = blobs.Distinct().Where(blob => FileStatus.Of(PathOf(blob.Digest)) is var found
            && (found.Type, found.Size) != (FileType.File, blob.Size)).ToList();

        // The caller may commit to what was found, and another upload may have put it there a moment ago.
        if (missing.Count < blobs.Count && NamesIn(UploadFolder).Count > 0)
        {
            Durable.Sync([.. Folders, root], root);
        }

        return missing;
    }

    public void Put(IReadOnlyCollection<Upload> uploads, Work work) =>
        Store([.. uploads.DistinctBy(upload => upload.Blob).Select(upload => (PathOf(upload.Blob.Digest), upload))], work);

    public Stream Open(Digest digest) =>
        Disk.OpenFile(PathOf(digest)) ?? throw Fail.Integrity("missing-content", $"The content {digest} is missing from the store.");

    public void PutListing(byte[] listing)
    {
        var blob = new Blob(Digest.Of(listing), listing.Length);
        if (ReadListing(blob.Digest) is not { } stored || !stored.AsSpan().SequenceEqual(listing) || NamesIn(UploadFolder).Count > 0)
        {
            Store([(ListingPathOf(blob.Digest), new Upload(blob, () => new MemoryStream(listing)))], new Work());
        }
    }

    public byte[]? ReadListing(Digest digest)
    {
        using var file = Disk.OpenFile(ListingPathOf(digest));
        if (file?.Length is not ({ } length and <= Listing.MaxBytes))
        {
            return null;
        }

        var bytes = new byte[length];
        return file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == length ? bytes : null;
    }

    /// <summary>Waits until nothing is pinned, so the caller must hold neither a pin nor a lock that a pin's holder needs.</summary>
    public Reclaimed Sweep(Func<IReadOnlySet<Digest>> needed)
    {
        using var alone = Lock(shared: false);
        var keep = needed();
        var (files, bytes) = (0L, 0L);
        foreach (var folder in Folders)
        {
            foreach (var name in Disk.Names(folder))
            {
                var garbage = folder != ListingFolder && Hash.TryParse(name, out var hash) && !keep.Contains(new Digest(hash));
                if ((garbage || IsTemporary(name)) && RemoveFile(Path.Join(folder, name)) is { } size && garbage)
                {
                    (files, bytes) = (files + 1, bytes + size);
                }
            }
        }

        if (NamesIn(UploadFolder) is { Count: > 0 } abandoned)
        {
            Durable.Sync([.. Folders, root], root);
            abandoned.Where(IsTemporary).ToList().ForEach(name => RemoveFile(Path.Join(UploadFolder, name)));
        }

        return new Reclaimed(files, bytes);
    }

    public void Dispose()
    {
    }

    private static bool IsFolder(string path) => FileStatus.Of(path).Type == FileType.Folder;

    private static List<string> NamesIn(string folder) => IsFolder(folder) ? [.. Disk.Names(folder)] : [];

    private static bool IsTemporary(string name) =>
        name.EndsWith(TemporaryEnding, StringComparison.Ordinal) && Guid.TryParseExact(name.AsSpan(..^TemporaryEnding.Length), "N", out _);

    private static string TemporaryIn(string folder) => Path.Join(folder, $"{Guid.NewGuid():N}{TemporaryEnding}");

    // Never recursive, and only for names of Rebound's making: storage that swaps in a link gets nothing else deleted.
    private static long? RemoveFile(string path)
    {
        var status = FileStatus.Of(path);
        if (status.Type is FileType.Absent or FileType.Folder)
        {
            return null;
        }

        File.Delete(path);
        return status.Size;
    }

    /// <summary>Gives whether the folder is new.</summary>
    private static bool Ensure(string folder)
    {
        var type = FileStatus.Of(folder).Type;
        if (type == FileType.Absent)
        {
            Directory.CreateDirectory(folder);
        }

        return type is FileType.Absent or FileType.Folder
            ? type == FileType.Absent
            : throw Fail.Integrity("altered-content", $"'{folder}' should be a folder, and Rebound will not write through it. Remove it.");
    }

    private FileLock Lock(bool shared)
    {
        if (Ensure(root))
        {
            Durable.Sync(Path.GetDirectoryName(root)!);
        }

        return FileLock.Take(root, shared);
    }

    // All bytes are flushed before any gets its name, so a named file is whole even after a power cut.
    private void Store(List<(string Path, Upload Upload)> files, Work work)
    {
        if (files.Count == 0)
        {
            return;
        }

        using var pin = Pin();
        var jobs = files.ConvertAll(file => new Job(file.Upload, TemporaryIn(Path.GetDirectoryName(file.Path)!), file.Path));
        var folders = jobs.Select(job => Path.GetDirectoryName(job.Path)!).Distinct().ToList();
        Ensure(UploadFolder);
        var marker = TemporaryIn(UploadFolder);
        Disk.CreateFile(marker).Dispose();
        try
        {
            folders.ForEach(folder => Ensure(folder));
            Work.ForEach(jobs, job =>
            {
                using var file = Disk.CreateFile(job.Temporary);
                job.Upload.CopyTo(file, work);
                Durable.StartWriting(file, jobs.Count);
            });
            Durable.Sync(jobs.ConvertAll(job => job.Temporary), root);
            Work.ForEach(jobs, job => Disk.Replace(job.Temporary, job.Path));
        }
        catch
        {
            jobs.ForEach(job => RemoveFile(job.Temporary));
            throw;
        }
        finally
        {
            Durable.Sync([.. folders.Where(IsFolder), root], root);
            File.Delete(marker);
        }
    }

    private sealed record Job(Upload Upload, string Temporary, string Path);
}
