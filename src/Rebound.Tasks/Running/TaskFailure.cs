namespace Rebound.Tasks.Running;

/// <summary>A failure that becomes an MSBuild error. Numbers 1 to 8 are the exit codes of the command.</summary>
internal sealed class TaskFailure(int number, string message) : Exception(message)
{
    public string Code { get; } = $"REBOUND{number:000}";

    public static TaskFailure Input(string message) => new(2, message);

    public static TaskFailure CannotRun(string message) => new(100, message);
}
