namespace Rebound.Sealing;

/// <summary>Holds a store's private key. Safe to call from several threads.</summary>
internal interface ISigner : IDisposable
{
    /// <summary>Gives a DER ECDSA P-256 signature over the SHA-256 of the message.</summary>
    byte[] Sign(ReadOnlySpan<byte> message);
}
