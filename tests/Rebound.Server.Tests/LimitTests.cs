using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Rebound.Server.Api;

namespace Rebound.Server.Tests;

public sealed class LimitTests
{
    [Theory]
    [InlineData("POST /v1/seals", Served.Admin, 413)]
    [InlineData("POST /v1/operations", Served.Admin, 413)]
    [InlineData("POST /v1/content/upload", Served.Admin, 413)]
    [InlineData("PUT /v1/listings/DIGEST", Served.Admin, 413)]
    [InlineData("PUT /v1/content/DIGEST", Served.Admin, 413)]
    [InlineData("PUT /v1/content/DIGEST", "wrong", 401)]
    public void An_oversized_body_is_refused_before_any_of_it_is_sent(string line, string token, int status)
    {
        using var served = new Served("{limits: {file-size: 1GiB}}");
        using var socket = new TcpClient("127.0.0.1", new Uri(served.Url).Port);

        socket.GetStream().Write(Encoding.ASCII.GetBytes(
            $"{line.Replace("DIGEST", $"{Doing.DigestOf("")}")}?scope=a HTTP/1.1\r\nHost: test\r\nAuthorization: "
            + $"Bearer {token}\r\n"
            + "Content-Type: application/json\r\nContent-Length: 2000000000\r\n\r\n"));

        Assert.StartsWith($"HTTP/1.1 {status}", new StreamReader(socket.GetStream()).ReadLine());
    }

    [Fact]
    public void The_client_reports_a_limit_as_bad_input()
    {
        using var served = new Served("{limits: {file-size: 1kB, request-size: 2kB}}");
        var client = served.Client();

        TestStore.Fails("limit", () => client.Seal($"a={new string('x', 1001)}"));
        TestStore.Fails("limit", () => client.Seal($"a={new string('x', 5_000_000)}"));
        TestStore.Fails("limit", () => client.Submit(Doing.Bare("a=1") with { Reason = new string('x', 3000) }));
        Assert.True(client.Seal($"a={new string('x', 1000)}").Changed);
    }

    [Fact]
    public void Deep_nesting_and_an_alias_bomb_are_refused()
    {
        using var served = new Served();
        var bomb = "a0: &a0 [x, x]\n"
            + string.Concat(Enumerable.Range(1, 40).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n"));
        var nested = string.Concat(Enumerable.Repeat("""{"operation": "explain", "action": "seal", "target": """, 10_000));

        served.Call("POST /v1/operations", nested).Is(400, "bad-json");
        served.Call("POST /v1/seals", """{"objects": """ + new string('[', 100_000)).Is(400, "bad-json");
        Assert.Contains(
            "aliases", served.Call("POST /v1/policy", JsonSerializer.Serialize(new { text = bomb })).Is(400).Text);
        Assert.Contains(
            "nested",
            served.Call(
                "POST /v1/policy",
                JsonSerializer.Serialize(new { text = string.Concat(Enumerable.Repeat("- ", 100_000)) })).Is(400).Text);
        served.Call("POST /v1/policy", JsonSerializer.Serialize(new { text = new string('[', 1_000_000) })).Is(400);
        Assert.Equal(1, served.Transactions);
    }

    [Fact]
    public void A_caller_over_its_rate_is_told_to_wait_and_the_client_does()
    {
        using var served = new Served("{limits: {requests-per-second: 2}}");
        var token = served.Token("other");

        var refused = Enumerable.Range(0, 1000)
            .Select(_ => served.Call("GET /v1/identity")).First(heard => heard.Status != 200);

        Assert.NotNull(refused.Is(429, "too-many-requests").Response.Headers.RetryAfter);
        served.Call("GET /v1/identity", token: token).Is(200);
        served.Call("GET /healthz", token: null).Is(200);
        Assert.True(served.Client().Submit(Doing.Bare("a=1")).Changed);
    }

    [Theory]
    [InlineData("10.1.2.3", "unauthenticated")]
    [InlineData("::ffff:10.1.2.3", "unauthenticated")]
    [InlineData("192.0.2.1", "plain-http")]
    public async Task Plain_HTTP_is_taken_only_from_a_declared_proxy(string peer, string code)
    {
        using var served = new Served("{proxies: 10.0.0.0/8}");
        var admission = ActivatorUtilities.CreateInstance<Admission>(
            served.App.Services, (RequestDelegate)(_ => Task.CompletedTask));
        var context = new DefaultHttpContext { Connection = { RemoteIpAddress = IPAddress.Parse(peer) } };
        context.Request.Headers["X-Forwarded-For"] = "10.0.0.1";
        context.SetEndpoint(new Endpoint(null, null, null));

        Assert.Equal(code, (await Assert.ThrowsAsync<ReboundException>(() => admission.InvokeAsync(context))).Code);
    }

    [Theory]
    [InlineData("[127.0.0.1]", 401)]
    [InlineData("[]", 429)]
    public void An_address_gets_few_guesses_and_only_a_declared_proxy_can_speak_for_another(string proxies, int elsewhere)
    {
        using var served = new Served($"{{proxies: {proxies}, limits: {{failed-logins-per-minute: 3}}}}");
        int From(string addresses, string token) =>
            served.Call("GET /v1/identity", null, token, ("X-Forwarded-For", addresses)).Status;
        Assert.Equal(200, From("192.0.2.1", Served.Admin));

        Assert.Equal(
            [401, 401, 401, 429], Enumerable.Range(0, 4).Select(i => From($"198.51.100.{i}, 192.0.2.1", $"guess{i}")));

        Assert.Equal(200, From("192.0.2.1", Served.Admin));
        Assert.Equal(elsewhere, From("192.0.2.2", "guess"));
    }
}
