namespace Rebound.Cake;

/// <summary>One path that is not as it was sealed.</summary>
public sealed record ReboundDifference
{
    /// <summary>The object's name, then the path inside it.</summary>
    public string Path { get; init; } = "";

    /// <summary><c>added</c>, <c>missing</c>, <c>changed</c> or <c>mode-changed</c>.</summary>
    public string Change { get; init; } = "";
}
