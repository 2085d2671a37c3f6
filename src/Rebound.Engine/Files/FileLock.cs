using Microsoft.Win32.SafeHandles;

namespace Rebound.Files;

/// <summary>A lock between processes, and between handles in one process, that ends when its process does.</summary>
internal sealed class FileLock : IDisposable
{
    public const string WindowsFile = ".rebound-lock";

    private const int Shared = 1;
    private const int Exclusive = 2;
    private const int NoWait = 4;
    private const int Unlock = 8;
    private const int WindowsSharingViolation = unchecked((int)0x80070020);

    private readonly SafeFileHandle handle;

    private FileLock(SafeFileHandle handle) => this.handle = handle;

    /// <summary>Waits for the lock on a folder, which must exist.</summary>
    public static FileLock Take(string folder, bool shared = false) => Take(folder, shared ? Shared : Exclusive)!;

    /// <summary>Takes the exclusive lock on a folder, or gives null if someone holds it.</summary>
    public static FileLock? TryTake(string folder) => Take(folder, Exclusive | NoWait);

    public void Dispose()
    {
        // A child process that is just starting may share the descriptor, so closing alone could keep the lock.
        if (!OperatingSystem.IsWindows() && !handle.IsClosed)
        {
            _ = Posix.Flock(handle, Unlock);
        }

        handle.Dispose();
    }

    // .NET's own file sharing is no substitute on Unix: it cannot wait, and an environment variable turns it off.
    private static FileLock? Take(string folder, int operation)
    {
        if (OperatingSystem.IsWindows())
        {
            return TakeOnWindows(folder, operation);
        }

        var handle = Posix.OpenRead(folder) ?? throw Posix.Failure("lock", folder);
        while (Posix.Flock(handle, operation) != 0)
        {
            if (Posix.Error != Posix.Interrupted)
            {
                var failure = Posix.WouldBlock ? null : Posix.Failure("lock", folder);
                handle.Dispose();
                return failure is null ? null : throw failure;
            }
        }

        return new FileLock(handle);
    }

    // Windows cannot lock a folder, so a file in it stands in.
    private static FileLock? TakeOnWindows(string folder, int operation)
    {
        var path = Path.Join(folder, WindowsFile);
        while (true)
        {
            try
            {
                return new FileLock(operation == Shared
                    ? File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Read, FileShare.Read)
                    : File.OpenHandle(
                        path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose));
            }
            catch (IOException error) when (error.HResult == WindowsSharingViolation)
            {
                if ((operation & NoWait) != 0)
                {
                    return null;
                }

                Thread.Sleep(10);
            }
        }
    }
}
