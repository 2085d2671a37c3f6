using Microsoft.Win32.SafeHandles;

namespace Rebound.Files;

/// <summary>
/// A file that is read or written once, from its start. For a small file, FileStream's own system calls (locks, seeks,
/// a look at the file system) outnumber the useful ones.
/// </summary>
internal sealed class RawFile : Stream
{
    public const UnixFileMode Readable = UnixFileMode.UserRead | UnixFileMode.GroupRead | UnixFileMode.OtherRead;
    public const UnixFileMode Writable = UnixFileMode.UserWrite | UnixFileMode.GroupWrite | UnixFileMode.OtherWrite;
    public const UnixFileMode Executable = UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    private readonly string path;
    private readonly long? sizeToRead;
    private long position;

    private RawFile(SafeFileHandle handle, string path, long? sizeToRead) =>
        (Handle, this.path, this.sizeToRead) = (handle, path, sizeToRead);

    public SafeFileHandle Handle { get; }

    public override bool CanRead => sizeToRead is not null;

    public override bool CanWrite => sizeToRead is null;

    public override bool CanSeek => false;

    /// <summary>Of a file to read, its size when it was opened.</summary>
    public override long Length => sizeToRead ?? position;

    public override long Position
    {
        get => position;
        set => throw new NotSupportedException();
    }

    /// <summary>Opens a regular file, or gives null if something else, or nothing, is there.</summary>
    public static Stream? Open(string path)
    {
        if (!OperatingSystem.IsLinux())
        {
            return Disk.OpenFile(path);
        }

        return FileStatus.Of(path) is { Type: FileType.File } status && Posix.OpenRead(path) is { } handle
            ? new RawFile(handle, path, status.Size)
            : null;
    }

    /// <summary>Creates a file that must not exist yet. The umask narrows its mode.</summary>
    public static Stream Create(string path, bool executable = false)
    {
        var mode = Readable | Writable | (executable ? Executable : UnixFileMode.None);
        return OperatingSystem.IsLinux()
            ? new RawFile(Posix.CreateOnLinux(path, mode), path, null)
            : Disk.CreateFile(path, mode);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        nint count;
        while ((count = Posix.Read(Handle, buffer, buffer.Length)) < 0)
        {
            RetryOrThrow("read");
        }

        position += count;
        return (int)count;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            var count = (int)Posix.Write(Handle, buffer, buffer.Length);
            if (count < 0)
            {
                RetryOrThrow("write");
                continue;
            }

            position += count;
            buffer = buffer[count..];
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        Handle.Dispose();
        base.Dispose(disposing);
    }

    private void RetryOrThrow(string action)
    {
        if (Posix.Error != Posix.Interrupted)
        {
            throw Posix.Failure(action, path);
        }
    }
}
