using Rebound.Packaging;

namespace Rebound.Tasks.Running;

/// <summary>All that the tasks print passes through here.</summary>
internal static class Logging
{
    public static void Say(this TaskLoggingHelper log, string text, MessageImportance importance = MessageImportance.High) =>
        log.LogMessage(importance, "Rebound: {0}", BuildLog.Line(text));

    public static void Fail(this TaskLoggingHelper log, TaskFailure failure) =>
        log.LogError(null, failure.Code, null, null, 0, 0, 0, 0, "{0}", BuildLog.Line(failure.Message));
}
