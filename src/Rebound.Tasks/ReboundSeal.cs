using Rebound.Tasks.Objects;
using Rebound.Tasks.Running;

namespace Rebound.Tasks;

/// <summary>
/// Seals files, folders and images in one transaction. With none given, it seals the project's output: the publish
/// folder after Publish, the package after Pack, the image after PublishContainer, or else the build output.
/// </summary>
public sealed class ReboundSeal : ReboundSealTask
{
    /// <summary>Files and folders. The metadata <c>Name</c> names the object.</summary>
    public ITaskItem[]? Files { get; set; }

    /// <summary>Images, as <c>IMAGE@sha256:…</c>. The metadata <c>Name</c> names the object.</summary>
    public ITaskItem[]? References { get; set; }

    private protected override void Execute(Project project)
    {
        var files = Files ?? (References is null ? Project.Output(BuildEngine) : []);
        Seal(
            project,
            [.. files.Select(item => Subject.From(item, project)), .. (References ?? []).Select(Subject.Reference)],
            files.SelectMany(item => NestedOutput.Exclusions(item, project)));
    }
}
