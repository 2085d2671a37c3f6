using System.Runtime.InteropServices;

namespace Rebound.Tpm.Native;

/// <summary>
/// Every native call. A span stands for a C structure, and <c>s1</c> to <c>s3</c> are a command's sessions.
/// </summary>
internal static partial class Tss
{
    private const string Api = "libtss2-esys.so.0";
    private const string Loader = "libtss2-tctildr.so.0";
    private const string Marshalling = "libtss2-mu.so.0";

    public static IEnumerable<string> Libraries => [Api, Loader, Marshalling];

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetVariable(string name, string value, int overwrite);

    [LibraryImport("libc", EntryPoint = "access", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Access(string path, int mode);

    [LibraryImport(Loader, StringMarshalling = StringMarshalling.Utf8)]
    public static partial uint Tss2_TctiLdr_Initialize(string nameAndSettings, out nint tcti);

    [LibraryImport(Loader)]
    public static partial void Tss2_TctiLdr_Finalize(ref nint tcti);

    [LibraryImport(Api)]
    public static partial uint Esys_Initialize(out nint context, nint tcti, nint abiVersion);

    [LibraryImport(Api)]
    public static partial void Esys_Finalize(ref nint context);

    [LibraryImport(Api)]
    public static partial void Esys_Free(nint memory);

    [LibraryImport(Api)]
    public static partial uint Esys_TR_FromTPMPublic(nint context, uint handle, uint s1, uint s2, uint s3, out uint entity);

    [LibraryImport(Api)]
    public static partial uint Esys_TR_GetName(nint context, uint entity, out nint name);

    [LibraryImport(Api)]
    public static partial uint Esys_TR_SetAuth(nint context, uint entity, ReadOnlySpan<byte> auth);

    [LibraryImport(Api)]
    public static partial uint Esys_GetCapability(
        nint context, uint s1, uint s2, uint s3, uint capability, uint first, uint count, out byte more, out nint data);

    [LibraryImport(Api)]
    public static partial uint Esys_CreatePrimary(
        nint context, uint hierarchy, uint s1, uint s2, uint s3,
        ReadOnlySpan<byte> sensitive, ReadOnlySpan<byte> template, ReadOnlySpan<byte> outsideInfo, ReadOnlySpan<byte> pcrs,
        out uint key, nint publicArea, nint creationData, nint creationHash, nint creationTicket);

    [LibraryImport(Api)]
    public static partial uint Esys_EvictControl(
        nint context, uint hierarchy, uint key, uint s1, uint s2, uint s3, uint handle, out uint persistent);

    [LibraryImport(Api)]
    public static partial uint Esys_FlushContext(nint context, uint key);

    [LibraryImport(Api)]
    public static partial uint Esys_ReadPublic(
        nint context, uint key, uint s1, uint s2, uint s3, out nint publicArea, nint name, nint qualifiedName);

    [LibraryImport(Api)]
    public static partial uint Esys_Sign(
        nint context, uint key, uint s1, uint s2, uint s3,
        ReadOnlySpan<byte> digest, ReadOnlySpan<byte> scheme, ReadOnlySpan<byte> ticket, out nint signature);

    [LibraryImport(Api)]
    public static partial uint Esys_NV_DefineSpace(
        nint context, uint hierarchy, uint s1, uint s2, uint s3,
        ReadOnlySpan<byte> auth, ReadOnlySpan<byte> publicArea, out uint index);

    [LibraryImport(Api)]
    public static partial uint Esys_NV_UndefineSpace(nint context, uint hierarchy, uint index, uint s1, uint s2, uint s3);

    [LibraryImport(Api)]
    public static partial uint Esys_NV_ReadPublic(
        nint context, uint index, uint s1, uint s2, uint s3, out nint publicArea, nint name);

    [LibraryImport(Api)]
    public static partial uint Esys_NV_Increment(nint context, uint authority, uint index, uint s1, uint s2, uint s3);

    [LibraryImport(Api)]
    public static partial uint Esys_NV_Read(
        nint context, uint authority, uint index, uint s1, uint s2, uint s3, ushort size, ushort offset, out nint data);

    [LibraryImport(Api)]
    public static partial uint Esys_PCR_Read(
        nint context, uint s1, uint s2, uint s3, ReadOnlySpan<byte> pcrs, nint updates, nint selected, out nint values);

    [LibraryImport(Api)]
    public static partial uint Esys_Quote(
        nint context, uint signer, uint s1, uint s2, uint s3,
        ReadOnlySpan<byte> challenge, ReadOnlySpan<byte> scheme, ReadOnlySpan<byte> pcrs,
        out nint statement, out nint signature);

    [LibraryImport(Api)]
    public static partial uint Esys_Certify(
        nint context, uint key, uint signer, uint s1, uint s2, uint s3,
        ReadOnlySpan<byte> challenge, ReadOnlySpan<byte> scheme, out nint statement, out nint signature);

    [LibraryImport(Api)]
    public static partial uint Esys_NV_Certify(
        nint context, uint signer, uint authority, uint index, uint s1, uint s2, uint s3,
        ReadOnlySpan<byte> challenge, ReadOnlySpan<byte> scheme, ushort size, ushort offset,
        out nint statement, out nint signature);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPM2B_PUBLIC_Unmarshal(
        ReadOnlySpan<byte> wire, nuint size, nint offset, Span<byte> value);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPM2B_SENSITIVE_CREATE_Unmarshal(
        ReadOnlySpan<byte> wire, nuint size, nint offset, Span<byte> value);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPM2B_NV_PUBLIC_Unmarshal(
        ReadOnlySpan<byte> wire, nuint size, nint offset, Span<byte> value);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPML_PCR_SELECTION_Unmarshal(
        ReadOnlySpan<byte> wire, nuint size, nint offset, Span<byte> value);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPMT_SIG_SCHEME_Unmarshal(
        ReadOnlySpan<byte> wire, nuint size, nint offset, Span<byte> value);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPMT_TK_HASHCHECK_Unmarshal(
        ReadOnlySpan<byte> wire, nuint size, nint offset, Span<byte> value);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPM2B_PUBLIC_Marshal(nint value, Span<byte> wire, nuint size, ref nuint offset);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPM2B_NV_PUBLIC_Marshal(nint value, Span<byte> wire, nuint size, ref nuint offset);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPMS_CAPABILITY_DATA_Marshal(
        nint value, Span<byte> wire, nuint size, ref nuint offset);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPML_DIGEST_Marshal(nint value, Span<byte> wire, nuint size, ref nuint offset);

    [LibraryImport(Marshalling)]
    public static partial uint Tss2_MU_TPMT_SIGNATURE_Marshal(nint value, Span<byte> wire, nuint size, ref nuint offset);
}
