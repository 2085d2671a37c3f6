using System.CommandLine;
using Rebound.Monitoring;

namespace Rebound.Cli.Frame;

/// <summary>The options of every command that writes, and the way its request goes to the monitor.</summary>
internal sealed class WriteOptions
{
    private readonly Option<string> reason = new("--message", "-m", "--reason") { Description = "Why, for the audit log.", HelpName = "why" };
    private readonly Option<bool> dryRun = new("--dry-run") { Description = "Show what would happen, and change nothing." };

    private readonly Option<long?> expect = new("--expect")
    {
        Description = "Refuse unless the scope is still at this sequence number.",
        HelpName = "n",
    };

    private readonly Option<string> key = new("--idempotency-key")
    {
        Description = "A repeat with the same key gets the first answer, and changes nothing.",
        HelpName = "key",
    };

    /// <summary>Adds the options to a command, after its own.</summary>
    public WriteOptions(Command command)
    {
        foreach (var option in new Option[] { reason, dryRun, expect, key })
        {
            command.Add(option);
        }
    }

    public bool IsDryRun(Session session) => session.Get(dryRun);

    /// <summary>Completes a request from these options and the CI job. One that is about the whole store gets no scope.</summary>
    public Request Complete(Session session, Request request, bool isStoreWide = false)
    {
        request = request with
        {
            Scope = isStoreWide ? null : session.Scope,
            Reason = session.Get(reason) is { Length: > 0 } text ? text : request.Reason,
            DryRun = session.Get(dryRun),
            Expect = session.Get(expect),
            IdempotencyKey = session.Get(key),
        };
        return session.Job?.Amend(request) ?? request;
    }

    public Receipt Submit(Session session, Request request, bool isStoreWide = false) => Send(session, Complete(session, request, isStoreWide));

    /// <summary>Sends a request that <see cref="Complete"/> has seen.</summary>
    public Receipt Send(Session session, Request request) => session.Submit(request with { DryRun = IsDryRun(session) });
}
