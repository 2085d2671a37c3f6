using Rebound.Tasks.Running;

namespace Rebound.Tasks;

/// <summary>Writes the current versions from the store to a folder.</summary>
public sealed class ReboundRestore : ReboundTask
{
    /// <summary>The folder. Default: <c>$(ReboundTo)</c>.</summary>
    public string? To { get; set; }

    /// <summary>The objects to restore. Default: <c>$(ReboundNames)</c>, or all.</summary>
    public string[]? Names { get; set; }

    private protected override void Execute(Project project)
    {
        var to = project.OptionalPath(To ?? project["To"])
            ?? throw TaskFailure.Input("Say which folder to restore to: set ReboundTo.");
        Run(project, Command("restore", project).Option("--to", to).Operands(Names ?? project.List("Names")));
        Log.Say($"restored {Listed()} to {to}");
    }
}
