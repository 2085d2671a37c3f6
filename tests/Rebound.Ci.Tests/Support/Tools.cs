namespace Rebound.Ci.Tests.Support;

internal static class Tools
{
    /// <summary>The PATH of a job whose image has <c>rebound</c>.</summary>
    public static string PathWithRebound =>
        $"{Path.GetDirectoryName(Path.GetFullPath(Checkout.Cli))}:{Environment.GetEnvironmentVariable("PATH")}";

    /// <summary>Where a program is on the PATH. Without it, the test is skipped.</summary>
    public static string FindOrSkip(string name)
    {
        var found = Child.Run("sh", ["-c", "command -v \"$0\"", name]);
        Assert.SkipUnless(found.Exit == 0, $"{name} is not installed.");
        return found.Output.Trim();
    }

    /// <summary>A program from <c>tests/tools/package.json</c>.</summary>
    public static string Npm(string name)
    {
        var path = Checkout.PathOf($"tests/tools/node_modules/.bin/{name}");
        Assert.True(File.Exists(path), $"{name} is missing. Run scripts/install-node-tools.");
        return path;
    }

    /// <summary>Runs one of the scripts in <c>tests/tools</c>.</summary>
    public static Ran Script(string name, params string[] arguments) =>
        Child.Run("node", [Checkout.PathOf($"tests/tools/{name}"), .. arguments], Checkout.Root);

    public static string Program(this TempFolder folder, string name, string script)
    {
        var path = folder.Write(name, $"#!/bin/sh\n{script}\n");
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        return path;
    }

    /// <summary>Sets variables that are written as <c>NAME=value</c>.</summary>
    public static Dictionary<string, string> With(this Dictionary<string, string> variables, params IEnumerable<string> pairs)
    {
        foreach (var pair in pairs.Select(pair => pair.Split('=', 2)))
        {
            variables[pair[0]] = pair[1];
        }

        return variables;
    }
}
