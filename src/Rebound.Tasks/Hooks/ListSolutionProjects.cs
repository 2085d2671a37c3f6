using System.Xml.Linq;
using Rebound.Tasks.Running;

namespace Rebound.Tasks.Hooks;

/// <summary>For the package's own targets: lists the projects that the running solution builds.</summary>
public sealed class ListSolutionProjects : Task
{
    /// <summary>The XML that MSBuild passes from a solution to each project.</summary>
    [Required]
    public string Configuration { get; set; } = "";

    /// <summary>The projects, with the properties that the solution gives each, so that none is built twice.</summary>
    [Output]
    public ITaskItem[] Projects { get; private set; } = [];

    /// <inheritdoc/>
    public override bool Execute()
    {
        Projects =
        [
            .. XElement.Parse(Configuration).Elements("ProjectConfiguration")
                .Where(project => (bool?)project.Attribute("BuildProjectInSolution") != false)
                .Select(ToItem),
        ];
        return true;
    }

    private static TaskItem ToItem(XElement project)
    {
        var parts = project.Value.Trim().Split('|');
        var item = new TaskItem(Items.Escape(project.Attribute("AbsolutePath").Value));
        item.SetMetadata("AdditionalProperties", $"Configuration={parts[0]};Platform={parts[1]}");
        return item;
    }
}
