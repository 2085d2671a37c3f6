using Rebound.Tasks.Running;

namespace Rebound.Tasks.Hooks;

/// <summary>For the package's own targets: picks the projects of a solution that act for the others.</summary>
public sealed class ChooseFirstProject : Task
{
    /// <summary>The projects to choose from.</summary>
    public ITaskItem[] Members { get; set; } = [];

    /// <summary>The first of all.</summary>
    [Output]
    public ITaskItem[] First { get; private set; } = [];

    /// <summary>The first for each scope of each store.</summary>
    [Output]
    public ITaskItem[] FirstOfEachScope { get; private set; } = [];

    /// <inheritdoc/>
    public override bool Execute()
    {
        var ordered = Members.OrderBy(member => member.ItemSpec, StringComparer.Ordinal).ToList();
        First = [.. ordered.Take(1)];
        FirstOfEachScope = [.. ordered.GroupBy(member => new Project(member).Destination).Select(same => same.First())];
        return true;
    }
}
