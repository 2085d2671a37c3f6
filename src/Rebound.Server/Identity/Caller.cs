using Rebound.Monitoring;

namespace Rebound.Server.Identity;

/// <summary>The verified identity of a request, as a route's parameter.</summary>
internal sealed record Caller(Actor Actor)
{
    public static ValueTask<Caller?> BindAsync(HttpContext context) => ValueTask.FromResult(context.Features.Get<Caller>());
}
