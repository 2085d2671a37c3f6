using Cake.Core.Annotations;

namespace Rebound.Cake;

public static partial class ReboundAliases
{
    /// <summary>Seals a file, a folder or what a pattern matches. <c>NAME=PATH</c> names the object.</summary>
    /// <example>
    /// <code>
    /// ReboundSeal("dist");
    /// ReboundSeal("site=build/out", new ReboundSealSettings { Tag = "v1.4.0" });
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Seal")]
    public static ReboundResult ReboundSeal(
        this ICakeContext context, string path, ReboundSealSettings? settings = null) =>
        context.ReboundSeal([path], settings);

    /// <summary>Seals a folder as one object.</summary>
    /// <example>
    /// <code>
    /// DirectoryPath dist = "dist";
    /// ReboundSeal(dist, new ReboundSealSettings { Exclude = { "*.pdb" } });
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Seal")]
    public static ReboundResult ReboundSeal(
        this ICakeContext context, DirectoryPath folder, ReboundSealSettings? settings = null) =>
        context.ReboundSeal([folder], settings);

    /// <summary>Seals one file.</summary>
    /// <example>
    /// <code>
    /// FilePath notes = "dist/notes.txt";
    /// Information(ReboundSeal(notes).Objects[0].Digest);
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Seal")]
    public static ReboundResult ReboundSeal(
        this ICakeContext context, FilePath file, ReboundSealSettings? settings = null) =>
        context.ReboundSeal([file], settings);

    /// <summary>Seals files or folders, each as its own object, in one transaction.</summary>
    /// <example>
    /// <code>
    /// ReboundSeal(GetFiles("packages/*.nupkg"), new ReboundSealSettings { Tag = "v1.4.0" });
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Seal")]
    public static ReboundResult ReboundSeal(
        this ICakeContext context, IEnumerable<CakePath> paths, ReboundSealSettings? settings = null) =>
        context.ReboundSeal(paths.Select(path => path.FullPath), settings);

    /// <summary>Seals several <c>[NAME=]PATH</c>, and the images in the settings, in one transaction.</summary>
    /// <example>
    /// <code>
    /// var image = "registry.example/shop@" + EnvironmentVariable("IMAGE_DIGEST");
    /// ReboundSeal(new[] { "dist", "config.json" }, new ReboundSealSettings { References = { ["shop"] = image } });
    /// </code>
    /// </example>
    [CakeMethodAlias]
    [CakeAliasCategory("Seal")]
    public static ReboundResult ReboundSeal(
        this ICakeContext context, IEnumerable<string> paths, ReboundSealSettings? settings = null) =>
        Run(context, "seal", settings ?? new(), Required(paths));
}
