using Rebound.Packaging;
using Rebound.Tasks.Running;

namespace Rebound.Tasks;

/// <summary>A task that runs one <c>rebound</c> command. An attribute left out comes from the project's properties.</summary>
public abstract class ReboundTask : Task, ICancelableTask
{
    private readonly Cli cli;

    private protected ReboundTask() => cli = new Cli(Log);

    /// <summary>The part of the store to use, such as <c>shop/production</c>. Default: <c>$(ReboundScope)</c>.</summary>
    public string? Scope { get; set; }

    /// <summary>The <c>rebound.yaml</c>. Default: <c>$(ReboundConfig)</c>, or the nearest above the project.</summary>
    public string? Config { get; set; }

    /// <summary>A <c>rebound</c> program to run in place of the package's. Default: <c>$(ReboundToolPath)</c>.</summary>
    public string? ToolPath { get; set; }

    /// <summary>The store's Merkle root after the command.</summary>
    [Output]
    public string Root { get; private set; } = "";

    /// <summary>The scope's sequence number after the command.</summary>
    [Output]
    public long Sequence { get; private set; }

    /// <summary>The objects concerned, by name, with metadata such as <c>Version</c> and <c>Digest</c>.</summary>
    [Output]
    public ITaskItem[] Objects { get; private set; } = [];

    /// <inheritdoc/>
    public sealed override bool Execute()
    {
        try
        {
            var project = Project.Of(BuildEngine).With(Config);
            if (!project.IsDesignTime)
            {
                Execute(project);
            }
        }
        catch (TaskFailure failure)
        {
            Log.Fail(failure);
        }

        return !Log.HasLoggedErrors;
    }

    /// <inheritdoc/>
    public void Cancel() => cli.Cancel();

    private protected abstract void Execute(Project project);

    private protected CommandLine Command(string verb, Project project) =>
        new CommandLine(verb).Option("--config", project.Config).Option("--scope", Scope ?? project["Scope"]);

    private protected Answer Run(Project project, CommandLine command)
    {
        var answer = cli.Run(project, ToolPath, command);
        Root = answer["root"];
        Sequence = answer.Number("sequence");
        Objects = answer.Objects();
        return answer;
    }

    private protected string Listed()
    {
        const int Most = 5;
        var shown = string.Join(", ", Objects.Take(Most).Select(item => $"{item.ItemSpec}@{item.Text("Version")}"));
        return Objects.Length > Most ? $"{shown} and {Objects.Length - Most} more" : shown;
    }
}
