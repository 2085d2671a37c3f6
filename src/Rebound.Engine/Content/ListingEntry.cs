namespace Rebound.Content;

/// <summary>The numbers are part of the listing's format.</summary>
internal enum EntryType
{
    File = 0,
    Executable = 1,
    Folder = 2,
    Link = 3,
}

/// <summary>One thing in a folder.</summary>
/// <param name="Path">From the folder, with <c>/</c> between its parts.</param>
/// <param name="Type">What it is.</param>
/// <param name="Blob">A file's bytes.</param>
/// <param name="Target">A link's text, which is never followed.</param>
internal sealed record ListingEntry(string Path, EntryType Type, Blob Blob = default, string? Target = null)
{
    public bool IsFile => Type is EntryType.File or EntryType.Executable;

    public static ListingEntry OfFile(string path, Blob blob, bool executable) =>
        new(path, executable ? EntryType.Executable : EntryType.File, blob);
}
