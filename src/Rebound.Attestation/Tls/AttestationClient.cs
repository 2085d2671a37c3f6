using System.Net;
using Rebound.Merkle;
using Rebound.Sealing;
using Rebound.Values;

namespace Rebound.Attestation.Tls;

/// <summary>Challenges a server over a connection of its own, on which nothing but the nonce is sent.</summary>
/// <param name="server">Ends with a slash.</param>
/// <param name="sealKey">The pinned key of the store.</param>
/// <param name="pins">What the server must prove.</param>
/// <param name="newHandler">Makes a handler with the caller's proxy and timeouts.</param>
internal sealed class AttestationClient(Uri server, PublicKey sealKey, Pins pins, Func<SocketsHttpHandler> newHandler)
{
    private const int MaxAttempts = 4;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    public async Task<Attested> AttestAsync(CancellationToken cancel)
    {
        RequireTls(server);
        for (var attempt = 1; ; attempt++)
        {
            var nonce = Challenge.NewNonce();
            var (status, body, tlsKey) = await FetchAsync(nonce, cancel).ConfigureAwait(false);
            if (status == HttpStatusCode.OK)
            {
                return pins.Verify(AttestationEvidence.Decode(body), new Challenge(nonce, tlsKey, sealKey), DateTimeOffset.UtcNow);
            }

            // The body is from a server that is not trusted yet, so none of it is shown.
            if (status is not (HttpStatusCode.TooManyRequests or >= HttpStatusCode.InternalServerError))
            {
                throw Refusal.Missing($"it gives no evidence (HTTP {(int)status}). Its own rebound.yaml needs the same '{Pins.Section}' section");
            }

            if (attempt == MaxAttempts)
            {
                throw Fail.Unreachable("attestation-unavailable", $"{server} cannot give evidence now (HTTP {(int)status}). Its log says why.");
            }

            await Task.Delay(Random.Shared.Next(100, 200) << attempt, cancel).ConfigureAwait(false);
        }
    }

    public static void RequireTls(Uri? address)
    {
        if (address?.Scheme != Uri.UriSchemeHttps)
        {
            throw Refusal.Missing($"'{Pins.Section}' is pinned, and only an https:// address can be attested");
        }
    }

    private async Task<(HttpStatusCode, byte[], Hash)> FetchAsync(Hash nonce, CancellationToken cancel)
    {
        // Any key will do for now, since the evidence must name it. But it has to be one key, should the handler reconnect.
        Hash? tlsKey = null;
        var handler = newHandler().Trusting(key => key == (tlsKey ??= key));
        using var client = new HttpClient(handler) { MaxResponseContentBufferSize = AttestationEvidence.MaxBytes, Timeout = Patience };
        try
        {
            using var response = await client.GetAsync(new Uri(server, $"{AttestationEvidence.Route}?nonce={nonce}"), cancel).ConfigureAwait(false);
            return (response.StatusCode, await response.Content.ReadAsByteArrayAsync(cancel).ConfigureAwait(false), tlsKey!.Value);
        }
        catch (HttpRequestException error) when (error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded)
        {
            throw Refusal.Invalid("its answer is too large to be evidence", error);
        }
        catch (Exception error) when (error is HttpRequestException || (error is OperationCanceledException && !cancel.IsCancellationRequested))
        {
            throw Fail.Unreachable(
                "server-unreachable",
                $"Cannot reach {server} to attest it: {Printable.Line(error.GetBaseException().Message).TrimEnd('.')}. Check the address, and that the server runs.",
                error);
        }
    }
}
