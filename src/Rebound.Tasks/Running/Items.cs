namespace Rebound.Tasks.Running;

/// <summary>Conversions between MSBuild's items and plain values.</summary>
internal static class Items
{
    /// <summary>Keeps text from being read as a list, a wildcard or an expression.</summary>
    public static string Escape(string text) =>
        string.Concat(text.Select(c => "%*?@$();'".Contains(c) ? $"%{(int)c:X2}" : c.ToString()));

    public static string[] Split(string? list) =>
        [.. (list ?? "").Split(';').Select(entry => entry.Trim()).Where(entry => entry.Length > 0)];

    public static string? Text(this ITaskItem item, string name) =>
        item.GetMetadata(name) is { Length: > 0 } text ? text : null;

    /// <summary>A misspelt <c>true</c> must not turn a dry run into a real one, so only known words pass.</summary>
    public static bool IsTrue(string? text, string what) => text?.ToLowerInvariant() switch
    {
        "true" or "on" or "yes" => true,
        null or "false" or "off" or "no" => false,
        _ => throw TaskFailure.Input($"{what} is '{text}'. Set it to true or false."),
    };
}
