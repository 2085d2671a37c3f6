namespace Rebound.Testing;

/// <summary>Finds things in and beside the checkout.</summary>
public static class Checkout
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(string relative) => Path.Join(Root, relative);

    /// <summary>A file or folder of public test data. The test is skipped where that data is absent.</summary>
    public static string SharedData(string relative)
    {
        var path = Path.GetFullPath(Path.Join(Root, "..", "shared", "data", relative));
        Assert.SkipUnless(Path.Exists(path), $"The public test data '{relative}' is not beside this checkout.");
        return path;
    }

    /// <summary>
    /// The <c>rebound</c> program: the one that <c>REBOUND_TEST_CLI</c> names, as the native binary is in a full run,
    /// or else the one that was built with the tests.
    /// </summary>
    public static string Cli => Program("REBOUND_TEST_CLI", "Rebound.Cli", "rebound");

    /// <summary>The <c>rebound-server</c> program, likewise by <c>REBOUND_TEST_SERVER</c>.</summary>
    public static string Server => Program("REBOUND_TEST_SERVER", "Rebound.Server", "rebound-server");

    private static string Program(string variable, string project, string name) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } path
            ? path
            : PathOf($"artifacts/build/bin/{project}/{new DirectoryInfo(AppContext.BaseDirectory).Name}/{name}");

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "Rebound.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run from within the checkout.");
        }

        return folder.FullName;
    }
}
