using Rebound.Files;
using Rebound.Values;

namespace Rebound.Workspaces;

/// <summary>Expands a pattern as a shell would, for callers that have none.</summary>
internal sealed class Glob
{
    private readonly Workspace workspace;
    private readonly string[] parts;
    private readonly bool foldersOnly;
    private readonly bool filesOnly;
    private readonly SortedSet<string> found = new(Utf8.Order);
    private readonly HashSet<(string, int)> visited = [];

    private Glob(string pattern, Workspace workspace)
    {
        this.workspace = workspace;
        var text = pattern.Replace('\\', '/');

        // Brackets in a folder that exists are its name, as in a checkout under "build [1]".
        var end = text.LastIndexOf(
            '/', text.AsSpan().IndexOfAny('*', '?') is var star and >= 0 ? star : text.LastIndexOf('[')) + 1;
        while (end > 0 && Wildcards.AreIn(text[..end]) && !workspace.Has(text[..end]))
        {
            end = text.LastIndexOf('/', end - 2) + 1;
        }

        Base = text[..end];
        parts = Wildcards.Split(text[end..]);
        parts = parts[^1] == Wildcards.AnyFolders ? [.. parts, "*"] : parts;
        foldersOnly = text.EndsWith('/');

        // Otherwise dist/** would give both a folder and the files in it.
        filesOnly = !foldersOnly && parts.Contains(Wildcards.AnyFolders);
    }

    /// <summary>The start of the pattern, and of every match, that has no wildcard. Empty, or ends with a slash.</summary>
    public string Base { get; }

    public IReadOnlyCollection<string> Matches => found;

    public static Glob Expand(string pattern, Workspace workspace)
    {
        var glob = new Glob(pattern, workspace);
        glob.Search(glob.Base, 0);
        return glob;
    }

    private void Search(string prefix, int at)
    {
        var folder = workspace.Locate(prefix);
        if (!visited.Add((prefix, at)) || FileStatus.Of(folder).Type != FileType.Folder || workspace.Owns(folder))
        {
            return;
        }

        var part = parts[at];
        if (part == Wildcards.AnyFolders)
        {
            Search(prefix, at + 1);
        }

        var names = Wildcards.AreIn(part)
            ? Disk.Names(folder).Where(name => (name[0] != '.' || part[0] == '.') && Wildcards.MatchName(part, name))
            : [part];
        foreach (var name in names)
        {
            if (part == Wildcards.AnyFolders)
            {
                // Never through a link, which may lead back up.
                if (FileStatus.Of(Path.Join(folder, name)).Type == FileType.Folder && !found.Contains(prefix + name))
                {
                    Search($"{prefix}{name}/", at);
                }
            }
            else if (at < parts.Length - 1)
            {
                Search($"{prefix}{name}/", at + 1);
            }
            else
            {
                Take(prefix + name, Path.Join(folder, name));
            }
        }
    }

    private void Take(string match, string path)
    {
        if (FileStatus.Of(path).Exists && (Directory.Exists(path) ? !filesOnly : !foldersOnly)
            && !workspace.Owns(Disk.RealPath(path)))
        {
            found.Add(match);
        }
    }
}
