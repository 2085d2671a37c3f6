using System.Security.Cryptography;
using Rebound.Sealing;
using Rebound.Tpm.Structures;

namespace Rebound.Tpm.Anchoring;

/// <summary>Signs with a key that cannot leave the TPM.</summary>
internal sealed class TpmSigner(StoreObjects objects) : ISigner
{
    public byte[] Sign(ReadOnlySpan<byte> message)
    {
        var digest = SHA256.HashData(message);
        return TpmSignature.Decode(objects.Use(store => store.Tpm.Sign(store.Key, digest))).Bytes;
    }

    public void Dispose()
    {
    }
}
