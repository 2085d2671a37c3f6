namespace Rebound.Tpm.Tests;

public sealed class TpmAnchorContractTests : AnchorContract, IDisposable
{
    private readonly Swtpm tpm = new();

    public void Dispose() => tpm.Dispose();

    protected override ProvidedAnchor Create() => tpm.NewAnchor();
}

public sealed class TpmSignerContractTests : SignerContract, IDisposable
{
    private readonly Swtpm tpm = new();

    public void Dispose() => tpm.Dispose();

    protected override ProvidedAnchor Create() => tpm.NewAnchor();
}
