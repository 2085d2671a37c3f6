namespace Rebound.Tpm.Native;

/// <summary>The codes of the TPM that Rebound tells apart, without the number of the handle or session at fault.</summary>
internal enum TpmCode
{
    Success = 0,
    Hierarchy = 0x085,
    Handle = 0x08b,
    AuthFail = 0x08e,
    BadAuth = 0x0a2,
    Initialize = 0x100,
    Failure = 0x101,
    Sequence = 0x103,
    NvSpace = 0x14b,
    ObjectMemory = 0x902,
    Memory = 0x904,
    Yielded = 0x908,
    Canceled = 0x909,
    Testing = 0x90a,
    NotLoaded = 0x910,
    NvRate = 0x920,
    Lockout = 0x921,
    Retry = 0x922,
    NvUnavailable = 0x923,
}

/// <summary>A <c>TSS2_RC</c>: a code, and the layer that it comes from.</summary>
internal readonly record struct ResponseCode(uint Value)
{
    private const uint FormatOne = 0x80;

    /// <summary>Whether the TCTI failed: the command may or may not have reached the TPM.</summary>
    public bool IsTransport => Layer == 10;

    /// <summary>What the TPM said, itself or through a resource manager. Null for a failure of the library.</summary>
    public TpmCode? Tpm => Layer is 0 or 12 || (Layer == 11 && (Value & 0xffff) >= FormatOne)
        ? (TpmCode)(Value & ((Value & FormatOne) == 0 ? 0xffffu : 0xbfu))
        : null;

    /// <summary>Whether the command was not carried out, and may be if it is sent again.</summary>
    public bool AsksForRetry => Tpm is TpmCode.Retry or TpmCode.Yielded or TpmCode.Testing or TpmCode.Canceled
        or TpmCode.NvRate or TpmCode.NvUnavailable or TpmCode.Memory;

    private uint Layer => (Value >> 16) & 0xff;

    /// <param name="action">Completes "could not".</param>
    public void Check(string action)
    {
        if (Value != 0)
        {
            throw new TpmException(this, action);
        }
    }

    public override string ToString() => $"0x{Value:x}";
}

/// <summary>A failed call. It never leaves this assembly: <see cref="Access.TpmDevice"/> explains it.</summary>
internal sealed class TpmException(ResponseCode code, string action) : Exception($"could not {action} (code {code})")
{
    public ResponseCode Code => code;

    public bool IsWrongAuth => code.Tpm is TpmCode.AuthFail or TpmCode.BadAuth;
}
