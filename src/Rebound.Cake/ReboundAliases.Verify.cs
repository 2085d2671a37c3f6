using Cake.Core.Annotations;

namespace Rebound.Cake;

public static partial class ReboundAliases
{
    /// <summary>Throws unless a file or folder, given as <c>[NAME=]PATH</c>, equals its sealed head.</summary>
    /// <example>
    /// <code>
    /// ReboundVerify("dist");
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Verify")]
    public static ReboundResult ReboundVerify(
        this ICakeContext context, string path, ReboundSettings? settings = null) =>
        context.ReboundVerify([path], settings);

    /// <summary>Throws unless a folder equals its sealed head.</summary>
    /// <example>
    /// <code>
    /// DirectoryPath dist = "dist";
    /// ReboundVerify(dist);
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Verify")]
    public static ReboundResult ReboundVerify(
        this ICakeContext context, DirectoryPath folder, ReboundSettings? settings = null) =>
        context.ReboundVerify([folder], settings);

    /// <summary>Throws unless a file equals its sealed head.</summary>
    /// <example>
    /// <code>
    /// FilePath notes = "dist/notes.txt";
    /// ReboundVerify(notes);
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Verify")]
    public static ReboundResult ReboundVerify(
        this ICakeContext context, FilePath file, ReboundSettings? settings = null) =>
        context.ReboundVerify([file], settings);

    /// <summary>Throws unless each file or folder equals its sealed head.</summary>
    /// <example>
    /// <code>
    /// ReboundVerify(GetFiles("packages/*.nupkg"));
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Verify")]
    public static ReboundResult ReboundVerify(
        this ICakeContext context, IEnumerable<CakePath> paths, ReboundSettings? settings = null) =>
        context.ReboundVerify(paths.Select(path => path.FullPath), settings);

    /// <summary>
    /// Throws unless each <c>[NAME=]PATH</c> equals its sealed head.
    /// Handle exit code 3 to list what differs.
    /// </summary>
    /// <example>
    /// <code>
    /// var drift = new ReboundSettings { HandleExitCode = code => code == 3 };
    /// foreach (var difference in ReboundVerify(new[] { "dist", "config.json" }, drift).Differences)
    /// {
    ///     Warning("{0}: {1}", difference.Change, difference.Path);
    /// }
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Verify")]
    public static ReboundResult ReboundVerify(
        this ICakeContext context, IEnumerable<string> paths, ReboundSettings? settings = null) =>
        Run(context, "verify", settings ?? new(), Required(paths));

    /// <summary>Throws unless a folder holds the whole scope, as a restore leaves it.</summary>
    /// <example>
    /// <code>
    /// ReboundVerifyRestored("live");
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Verify")]
    public static ReboundResult ReboundVerifyRestored(
        this ICakeContext context, DirectoryPath folder, ReboundSettings? settings = null) =>
        Run(context, "verify", settings ?? new(), command => command.Option("--dir", folder.FullPath));

    /// <summary>Checks the whole store against its seal, and throws if anything is stale, missing or altered.</summary>
    /// <example>
    /// <code>
    /// Information("Intact at {0}", ReboundAudit().Root);
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Verify")]
    public static ReboundResult ReboundAudit(this ICakeContext context, ReboundSettings? settings = null) =>
        Run(context, "audit", settings ?? new(), command => command);
}
