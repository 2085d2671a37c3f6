using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.WebUtilities;
using Rebound.Client.Protocol;
using Rebound.Values;

namespace Rebound.Server.Api;

/// <summary>Gives each failure its HTTP status.</summary>
internal static partial class Problems
{
    public static ApiProblem Of(Exception error) => error switch
    {
        ReboundException failure => Of(StatusOf(failure), failure),
        BadHttpRequestException { InnerException: JsonException json } => Of(json),
        JsonException json => Of(
            400,
            Fail.Input(
                "bad-json", $"The body is not what this route takes, at {json.Path ?? "$"}: {Plain(json.Message)}")),
        BadHttpRequestException { StatusCode: 408 } =>
            Of(408, Fail.Unreachable("too-slow", "The request's body came too slowly. Try again.")),
        BadHttpRequestException { StatusCode: 413 } large =>
            Of(413, Fail.Input("limit", $"{large.Message} See serve.limits.")),
        BadHttpRequestException bad => Of(
            bad.StatusCode,
            Fail.Input(
                "bad-request",
                Parameter().Replace(bad.Message, name => $"'{name.Groups[1].Value.ToLowerInvariant()}'", 1))),
        _ => Of(
            500,
            Fail.Io("unexpected", "The server failed, and its log says why. A change was made whole or not at all.")),
    };

    /// <summary>For what the framework refuses by itself.</summary>
    public static ApiProblem Of(int status) => Of(status, status switch
    {
        413 => Fail.Input("limit", "The request's body is larger than this server takes. See serve.limits."),
        415 => Fail.Input("bad-request", "This route takes JSON. Send the header 'Content-Type: application/json'."),
        _ => Fail.Input("bad-request", "The request does not fit the route. /v1/openapi.json describes each."),
    });

    private static ApiProblem Of(int status, ReboundException failure) =>
        new(
            ReasonPhrases.GetReasonPhrase(status),
            status,
            Printable.Line(failure.Message),
            failure.Code,
            (int)failure.Kind,
            failure.RequestId);

    private static int StatusOf(ReboundException failure) => (failure.Kind, failure.Code) switch
    {
        (_, "unauthenticated") => 401,
        (_, "denied" or "plain-http") => 403,
        (_, "missing-content") => 404,
        (_, Throttle.Code) => 429,
        (FailureKind.BadInput, var code) => code.StartsWith("unknown-", StringComparison.Ordinal) ? 404 : 400,
        (FailureKind.Refused, _) => 409,

        // Not 202: a script that checks for success must not go on to deploy.
        (FailureKind.AwaitingApproval, _) => 428,
        (FailureKind.Unreachable, _) => 503,
        _ => 500,
    };

    private static string Plain(string message) => Internals().Replace(message[..Math.Min(message.Length, 400)], "");

    [GeneratedRegex(@" Path: .*|\b(Rebound|System)(\.\w+)*\.|\.NET ", RegexOptions.Singleline)]
    private static partial Regex Internals();

    // The framework names a parameter by its type and its name in the code.
    [GeneratedRegex("""(?<=arameter )"\S+ (\w+)(?:")""")]
    private static partial Regex Parameter();
}
