using Rebound.Tasks.Objects;
using Rebound.Tasks.Running;

namespace Rebound.Tasks;

/// <summary>A task that runs <c>rebound seal</c>.</summary>
public abstract class ReboundSealTask : ReboundWriteTask
{
    private bool? exact;
    private bool? digestOnly;

    private protected ReboundSealTask()
    {
    }

    /// <summary>Patterns to leave out of folders. Default: <c>$(ReboundExclude)</c>.</summary>
    public string? Exclude { get; set; }

    /// <summary>Removes the scope's other objects. Default: <c>$(ReboundExact)</c>.</summary>
    public bool Exact { get => exact ?? false; set => exact = value; }

    /// <summary>Records digests and stores no bytes. Default: <c>$(ReboundDigestOnly)</c>.</summary>
    public bool DigestOnly { get => digestOnly ?? false; set => digestOnly = value; }

    private protected void Seal(Project project, Subject[] given, IEnumerable<string> nested)
    {
        var subjects = Subject.Distinct(given);
        if (subjects.Length == 0)
        {
            Log.Say("this step made nothing to seal.", MessageImportance.Normal);
            return;
        }

        var command = WriteCommand("seal", project)
            .Option("--tag", Tag ?? project["Tag"])
            .Flag("--exact", exact ?? project.Flag("Exact"))
            .Flag("--digest-only", digestOnly ?? project.Flag("DigestOnly"))
            .Option("--exclude", Items.Split(Exclude ?? project["Exclude"]).Concat(nested))
            .Option("--ref", subjects.Where(subject => subject.IsReference).Select(subject => subject.Argument))
            .Operands(subjects.Where(subject => !subject.IsReference).Select(subject => subject.Argument));
        Commit(project, command, "sealed");
    }
}
