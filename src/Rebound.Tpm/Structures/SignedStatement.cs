namespace Rebound.Tpm.Structures;

/// <summary>Something that a TPM says about itself, in the two forms that <c>tpm2_checkquote</c> reads.</summary>
/// <param name="Message">A <c>TPMS_ATTEST</c>.</param>
/// <param name="Signature">A <c>TPMT_SIGNATURE</c>.</param>
internal sealed record SignedStatement(byte[] Message, byte[] Signature);
