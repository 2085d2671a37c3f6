namespace Rebound.Cake;

/// <summary>What to restore.</summary>
public sealed class ReboundRestoreSettings : ReboundSettings
{
    /// <summary>The objects to restore. With none, all are.</summary>
    public ICollection<string> Names { get; set; } = [];
}
