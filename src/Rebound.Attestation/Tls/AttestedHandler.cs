using System.Collections.Concurrent;
using Rebound.Merkle;

namespace Rebound.Attestation.Tls;

/// <summary>Lets a request leave only over a connection whose TLS key was attested a short while before.</summary>
internal sealed class AttestedHandler : DelegatingHandler
{
    // Enough to meet each of a few servers behind one address, each with a key of its own.
    private const int MaxAttestations = 8;

    // A machine can restart into other software and keep its TLS key. No connection survives that, so new ones are checked again.
    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(1);

    private readonly AttestationClient client;
    private readonly TimeProvider time;
    private readonly ConcurrentDictionary<Hash, long> attestedAt = new();
    private readonly SemaphoreSlim attesting = new(1);
    private long attestations;
    private long counter;

    public AttestedHandler(AttestationClient client, SocketsHttpHandler inner, TimeProvider? time = null)
    {
        (this.client, this.time) = (client, time ?? TimeProvider.System);
        InnerHandler = inner.Trusting(key => IsAttested(key) ? true : throw new UnattestedKeyException());
    }

    /// <summary>The counter's value as the server's TPM last certified it, or 0. No later answer can honestly be older.</summary>
    public long Counter => Interlocked.Read(ref counter);

    protected override HttpResponseMessage Send(HttpRequestMessage request, CancellationToken cancellationToken) =>
        SendAttestedAsync(request, () => Task.FromResult(base.Send(request, cancellationToken)), cancellationToken).GetAwaiter().GetResult();

    protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken) =>
        SendAttestedAsync(request, () => base.SendAsync(request, cancellationToken), cancellationToken);

    protected override void Dispose(bool disposing)
    {
        attesting.Dispose();
        base.Dispose(disposing);
    }

    private async Task<HttpResponseMessage> SendAttestedAsync(
        HttpRequestMessage request, Func<Task<HttpResponseMessage>> send, CancellationToken cancel)
    {
        AttestationClient.RequireTls(request.RequestUri);
        for (var attempt = 0; attempt <= MaxAttestations; attempt++)
        {
            var known = Interlocked.Read(ref attestations);
            try
            {
                if (known > 0)
                {
                    return await send().ConfigureAwait(false);
                }
            }
            catch (HttpRequestException error) when (error.GetBaseException() is UnattestedKeyException)
            {
                // The handshake failed, so no byte of the request has left.
            }

            await AttestAsync(known, cancel).ConfigureAwait(false);
        }

        throw Refusal.Because("attestation-unbound", "it keeps showing a TLS key other than the one that was attested");
    }

    private async Task AttestAsync(long known, CancellationToken cancel)
    {
        await attesting.WaitAsync(cancel).ConfigureAwait(false);
        try
        {
            // Requests that waited together share one attestation.
            if (Interlocked.Read(ref attestations) == known)
            {
                var attested = await client.AttestAsync(cancel).ConfigureAwait(false);
                Interlocked.Exchange(ref counter, Math.Max(Counter, attested.Tpm?.Counter ?? 0));
                attestedAt[attested.Challenge.TlsKey] = time.GetTimestamp();
                Interlocked.Increment(ref attestations);
            }
        }
        finally
        {
            attesting.Release();
        }
    }

    private bool IsAttested(Hash key) => attestedAt.TryGetValue(key, out var when) && time.GetElapsedTime(when) < Lifetime;

    private sealed class UnattestedKeyException : Exception;
}
