using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Rebound.Server.Tests.Fixtures;

/// <summary>A request or an answer on its way.</summary>
internal sealed record Passing(string Target, byte[] Body, int Status = 0, string Type = null)
{
    /// <summary>Ends the connection after this many bytes of an answer's body.</summary>
    public int? BreakAfter { get; init; }

    public Passing Edit(Action<JsonNode> edit)
    {
        var json = JsonNode.Parse(Body);
        edit(json);
        return this with { Body = Encoding.UTF8.GetBytes(json.ToJsonString()) };
    }
}

/// <summary>Stands between a test's client and the test's own server, and lets the test change what passes.</summary>
internal sealed class Proxy : IDisposable
{
    private readonly WebApplication app;

    public Proxy(string server)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls(Url);
        app = builder.Build();
        app.Run(context => PassAsync(context, server));
        app.StartAsync().Wait();
    }

    public string Url { get; } = $"http://127.0.0.1:{Loopback.FreePort()}";

    public Func<Passing, Passing> OnRequest { get; set; } = request => request;

    public Func<Passing, Passing> OnAnswer { get; set; } = answer => answer;

    /// <summary>Each answer as the server gave it.</summary>
    public ConcurrentQueue<Passing> Answers { get; } = [];

    public void Dispose() => app.DisposeAsync().AsTask().Wait();

    private async Task PassAsync(HttpContext context, string server)
    {
        var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body);
        var asked = OnRequest(new Passing(context.Request.Path + context.Request.QueryString, body.ToArray()));
        using var request = new HttpRequestMessage(
            new HttpMethod(context.Request.Method), server + asked.Target)
        { Content = new ByteArrayContent(asked.Body) };
        foreach (var (name, value) in context.Request.Headers.Where(
            header => header.Key is "Authorization" or "Content-Type"))
        {
            _ = request.Headers.TryAddWithoutValidation(name, value.ToString())
                || request.Content.Headers.TryAddWithoutValidation(name, value.ToString());
        }

        using var response = await Served.Http.SendAsync(request);
        var answer = new Passing(
            asked.Target,
            await response.Content.ReadAsByteArrayAsync(),
            (int)response.StatusCode,
            response.Content.Headers.ContentType?.MediaType);
        Answers.Enqueue(answer);
        answer = OnAnswer(answer);
        (context.Response.StatusCode, context.Response.ContentType) = (answer.Status, answer.Type);
        if (answer.Body.Length > 0)
        {
            // Kestrel ends the connection, after what was written, when a body is shorter than its length.
            context.Response.ContentLength = answer.Body.Length;
            await context.Response.Body.WriteAsync(answer.Body.AsMemory(0, answer.BreakAfter ?? answer.Body.Length));
        }
    }
}
