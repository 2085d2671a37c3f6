using System.Security.Cryptography;

namespace Rebound.Testing;

/// <summary>What seals and checkpoints rely on in every <see cref="Sealing.ISigner"/>.</summary>
public abstract class SignerContract
{
    /// <summary>Makes a key that nothing has used yet.</summary>
    protected abstract ProvidedAnchor Create();

    [Theory]
    [InlineData(0)]
    [InlineData(32)]
    [InlineData(1_000_000)]
    public void A_signature_fits_its_message_and_no_other(int length)
    {
        using var made = Create();
        var message = RandomNumberGenerator.GetBytes(length);

        var signature = made.Open().Signer.Sign(message);

        Assert.True(made.Root.Key.Verifies(message, signature));
        Assert.False(made.Root.Key.Verifies([.. message, 0], signature));
    }

    [Fact]
    public void Signatures_from_several_threads_are_all_valid_DER()
    {
        using var made = Create();
        var signer = made.Open().Signer;

        // One signature in 128 has a number with a leading zero byte, which DER must leave out.
        Parallel.For(0, 400, new ParallelOptions { MaxDegreeOfParallelism = 4 }, number =>
        {
            var message = BitConverter.GetBytes(number);
            Assert.True(made.Root.Key.Verifies(message, signer.Sign(message)));
        });
    }

    [Fact]
    public void Each_store_has_a_key_of_its_own()
    {
        using var made = Create();
        using var other = Create();

        Assert.False(other.Root.Key.Verifies("message"u8, made.Open().Signer.Sign("message"u8)));
    }

    [Fact]
    public void It_does_not_sign_for_a_trust_root_that_pins_another_key()
    {
        using var made = Create();
        using var other = Create();

        Assert.Throws<ReboundException>(() =>
        {
            var (anchor, signer) = made.Provider.Open(made.Root with { Key = other.Root.Key }, made.Home);
            using (anchor)
            using (signer)
            {
                signer.Sign("message"u8);
            }
        });
    }
}
