using System.Text;
using Rebound.Values;

namespace Rebound.Content;

/// <summary>All that is in a folder, in the one encoding whose SHA-256 is the folder's digest.</summary>
internal sealed class Listing
{
    public const int MaxBytes = 256 * 1024 * 1024;
    public const int MaxPathBytes = 4096;
    private const int Version = 1;

    private Listing(IReadOnlyList<ListingEntry> entries, byte[] bytes)
    {
        Entries = entries;
        Bytes = bytes;
        Digest = Digest.Of(bytes);
        Size = entries.Sum(entry => entry.Blob.Size);
    }

    /// <summary>In the order of their paths' UTF-8 bytes, so a folder comes before what it holds.</summary>
    public IReadOnlyList<ListingEntry> Entries { get; }

    public byte[] Bytes { get; }

    public Digest Digest { get; }

    /// <summary>The bytes of all the files.</summary>
    public long Size { get; }

    private static ReadOnlySpan<byte> Domain => "rebound-listing\0"u8;

    /// <param name="entries">In any order, with an entry for every folder.</param>
    public static Listing Of(IEnumerable<ListingEntry> entries)
    {
        var sorted = entries.ToList();
        sorted.Sort((left, right) => Utf8.Order.Compare(left.Path, right.Path));
        if (Flaw(sorted) is { } flaw)
        {
            throw Fail.Input("bad-object", $"The folder cannot be sealed: {flaw}.");
        }

        var writer = new ByteWriter(64 + (64 * sorted.Count)).Raw(Domain).Number(Version).List(sorted, Write);
        return writer.Written.Length <= MaxBytes
            ? new Listing(sorted, writer.ToArray())
            : throw Limits.Passed("The folder's listing", MaxBytes, "bytes");
    }

    /// <summary>Takes hostile bytes. No path of the result leaves the folder or passes through a link.</summary>
    public static Listing Parse(byte[] bytes)
    {
        var entries = ByteReader.Whole(bytes, ReadEntries);
        return Flaw(entries) is { } flaw
            ? throw Fail.Altered($"in a folder's listing, {flaw}")
            : new Listing(entries, bytes);
    }

    private static void Write(ListingEntry entry, ByteWriter writer)
    {
        writer.Text(entry.Path).Byte((byte)entry.Type);
        if (entry.IsFile)
        {
            writer.Number(entry.Blob.Size).Hash(entry.Blob.Digest.Hash);
        }
        else if (entry.Type == EntryType.Link)
        {
            writer.Text(entry.Target!);
        }
    }

    private static List<ListingEntry> ReadEntries(ref ByteReader reader)
    {
        var version = reader.Raw(Domain.Length).SequenceEqual(Domain) ? reader.Number() : 0;
        if (version != Version)
        {
            throw version > Version
                ? Fail.Input(
                    "newer-format",
                    $"A folder was sealed in format {version}, and this Rebound reads {Version}. Upgrade Rebound.")
                : Fail.Altered("a folder's listing has the wrong header");
        }

        var count = reader.Number();
        if (count > Limits.EntriesPerFolder)
        {
            throw Fail.Altered("a folder's listing has too many entries");
        }

        var entries = new List<ListingEntry>();
        while (entries.Count < count)
        {
            var (path, type) = (reader.Text(), (EntryType)reader.Choice(4));
            entries.Add(type switch
            {
                EntryType.Folder => new ListingEntry(path, type),
                EntryType.Link => new ListingEntry(path, type, Target: reader.Text()),
                _ => new ListingEntry(path, type, new Blob(Size: reader.Number(), Digest: new Digest(reader.Hash()))),
            });
        }

        return entries;
    }

    private static string? Flaw(List<ListingEntry> entries)
    {
        var folders = new HashSet<string>().GetAlternateLookup<ReadOnlySpan<char>>();
        var (previous, room) = ("", long.MaxValue);
        foreach (var (path, type, blob, target) in entries)
        {
            var slash = path.LastIndexOf('/');
            var flaw = path.AsSpan(slash + 1) switch
            {
                "" or "." or ".." => "is not a plain path",
                _ when !IsPathText(path) || path.AsSpan().Count('/') >= Limits.LevelsPerFolder =>
                    "is too long or holds a zero byte",
                _ when Utf8.Order.Compare(previous, path) >= 0 => "is repeated or out of order",
                _ when slash >= 0 && !folders.Contains(path.AsSpan(0, slash)) => "is not inside a listed folder",
                _ when type == EntryType.Link && !IsPathText(target) => "is a link without a usable target",
                _ when blob.Size > room => "has an impossible size",
                _ => null,
            };
            if (flaw is not null)
            {
                return $"'{Printable.Line(path[..Math.Min(path.Length, 200)])}' {flaw}";
            }

            if (type == EntryType.Folder)
            {
                folders.Set.Add(path);
            }

            (previous, room) = (path, room - blob.Size);
        }

        return null;
    }

    private static bool IsPathText(string? text) =>
        !string.IsNullOrEmpty(text) && !text.Contains('\0') && Encoding.UTF8.GetByteCount(text) <= MaxPathBytes;
}
