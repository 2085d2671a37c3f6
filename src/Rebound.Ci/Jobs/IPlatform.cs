namespace Rebound.Ci.Jobs;

internal enum Severity
{
    Warning,
    Error,
}

/// <summary>What differs between CI platforms. Any member may throw: <see cref="Job"/> decides what that means.</summary>
internal interface IPlatform
{
    Run Run { get; }

    /// <summary>A fresh identity token, or null if the job is not set up to have one.</summary>
    string? IdToken();

    void WriteOutputs(IReadOnlyDictionary<string, string> outputs);

    void WriteSummary(string markdown);

    /// <summary>Shows a problem where the platform gathers a job's problems.</summary>
    void Annotate(Severity severity, string code, string message);

    /// <summary>Records a deployment, unless the platform has a record of its own for this job.</summary>
    Task Record(Rollout rollout);
}
