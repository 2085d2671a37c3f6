namespace Rebound.Testing;

/// <summary>A folder outside the checkout that is gone after the test.</summary>
public sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("rebound-test-").FullName;

    public string this[string relative] => System.IO.Path.Join(Path, relative);

    public static void Copy(string from, string to)
    {
        Directory.CreateDirectory(to);
        foreach (var entry in new DirectoryInfo(from).EnumerateFileSystemInfos())
        {
            var target = System.IO.Path.Join(to, entry.Name);
            if (entry.LinkTarget is { } link)
            {
                File.CreateSymbolicLink(target, link);
            }
            else if (entry is FileInfo file)
            {
                file.CopyTo(target, overwrite: true);
            }
            else
            {
                Copy(entry.FullName, target);
            }
        }
    }

    /// <summary>Writes a file, with any folders above it, and gives its path.</summary>
    public string Write(string relative, string text)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(this[relative]));
        File.WriteAllText(this[relative], text);
        return this[relative];
    }

    public string Read(string relative) => File.ReadAllText(this[relative]);

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
