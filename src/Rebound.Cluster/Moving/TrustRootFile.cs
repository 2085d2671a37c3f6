using Rebound.Files;
using Rebound.Values;

namespace Rebound.Cluster.Moving;

internal static class TrustRootFile
{
    /// <summary>Swaps the text durably. The file keeps its mode, and a link to it stays a link.</summary>
    public static void Replace(string path, string text)
    {
        path = Disk.RealPath(path);
        Durable.WriteFile(
            path, Utf8.Strict.GetBytes(text), OperatingSystem.IsWindows() ? null : File.GetUnixFileMode(path));
    }
}
