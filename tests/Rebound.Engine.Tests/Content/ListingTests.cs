using Rebound.Content;
using Rebound.Values;

namespace Rebound.Engine.Tests;

public class ListingTests
{
    private static readonly Blob Hello = new(Digest.Of("hello"u8), 5);

    private static readonly Listing Sample = Listing.Of(
    [
        new ListingEntry("l", EntryType.Link, Target: "d/x"),
        ListingEntry.OfFile("d/x", Hello, executable: true),
        new ListingEntry("d", EntryType.Folder),
        ListingEntry.OfFile("d.", Hello, executable: false),
    ]);

    [Fact]
    public void The_encoding_is_the_documented_one()
    {
        var file = "05" + Hello.Digest.Hex;
        Assert.Equal(
            Convert.ToHexStringLower("rebound-listing\0"u8) + "01" + "04"
            + "016402" + "02642e00" + file + "03642f7801" + file + "016c0303642f78",
            Convert.ToHexStringLower(Sample.Bytes));
        Assert.Equal(Sample.Entries, Listing.Parse(Sample.Bytes).Entries);
        Assert.Equal(10, Sample.Size);
    }

    [Theory]
    [InlineData("..")]
    [InlineData("../x")]
    [InlineData("/etc")]
    [InlineData("")]
    [InlineData("a\0b")]
    [InlineData("a", "a/..")]
    [InlineData("a", "a/.")]
    [InlineData("a", "a//b")]
    [InlineData("a", "a")]
    [InlineData("b", "a")]
    [InlineData("a/b")]
    [InlineData("link", "link/x")]
    public void A_listing_that_could_leave_its_folder_or_is_not_canonical_is_refused(params string[] paths)
    {
        var bytes = new ByteWriter().Raw("rebound-listing\0\u0001"u8)
            .List(
                paths,
                (path, writer) => _ = path == "link" ? writer.Text(path).Byte(3).Text("/") : writer.Text(path).Byte(2));
        Assert.Equal(FailureKind.Integrity, Assert.Throws<ReboundException>(() => Listing.Parse(bytes.ToArray())).Kind);
    }

    [Fact]
    public void Sizes_that_overflow_are_refused()
    {
        var bytes = new ByteWriter().Raw("rebound-listing\0\u0001"u8)
            .List(["a", "b"], (path, writer) => writer.Text(path).Byte(0).Number(long.MaxValue).Hash(default));
        Assert.Equal(FailureKind.Integrity, Assert.Throws<ReboundException>(() => Listing.Parse(bytes.ToArray())).Kind);
    }

    [Fact]
    public void A_newer_format_asks_for_an_upgrade() =>
        Assert.Equal(
            "newer-format",
            Assert.Throws<ReboundException>(() => Listing.Parse([.. "rebound-listing\0\u0002"u8])).Code);

    [Fact]
    public void Damaged_bytes_are_refused_or_are_the_canonical_form_of_another_listing()
    {
        var random = new Random(1);
        for (var round = 0; round < 3000; round++)
        {
            var bytes = Sample.Bytes[..(round % 4 == 0 ? random.Next(1, Sample.Bytes.Length) : Sample.Bytes.Length)];
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() => Assert.Equal(bytes, Listing.Of(Listing.Parse(bytes).Entries).Bytes));
            Assert.True(error is null or ReboundException { Code: "altered" or "newer-format" }, error?.ToString());
        }
    }
}
