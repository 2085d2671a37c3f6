using Rebound.Workspaces;

namespace Rebound.Engine.Tests;

public class ComparisonTests : WorkspaceTest
{
    [Theory]
    [InlineData("true")]
    [InlineData("touch d/.new", "Added d/.new")]
    [InlineData("mkdir d/new; touch d/new/x", "Added d/new/", "Added d/new/x")]
    [InlineData("mkfifo d/pipe", "Added d/pipe")]
    [InlineData("touch \"d/$(printf '\\351')\"", "Added d/\ufffd")]
    [InlineData("rm d/a f", "Missing d/a", "Missing f")]
    [InlineData("rm -r d", "Missing d/", "Missing d/a", "Missing d/link")]
    [InlineData("cp -p d/a t; printf d/b > d/a; touch -r t d/a", "Changed d/a")]
    [InlineData("ln -sfn b d/link", "Changed d/link")]
    [InlineData("mv d/a a; ln -s ../a d/a", "Changed d/a")]
    [InlineData("rm f; mkfifo f", "Changed f")]
    [InlineData("chmod +x d/a f", "ModeChanged d/a", "ModeChanged f")]
    public void Verification_names_each_difference(string change, params string[] expected)
    {
        Touch("d/a", "f");
        Shell("ln -s a d/link");
        var heads = Seal("d", "f");
        Shell(change);
        Assert.Equal(expected, Verify(heads));
    }

    [Fact]
    public void Two_sealed_states_are_compared_file_by_file()
    {
        Touch("d/a", "d/b", "d/c", "same/x", "gone");
        var first = Seal(
            new Selection { Paths = ["d", "same", "gone"], References = ["image=app@sha256:" + new string('1', 64)] });
        Shell("echo x > d/a; chmod +x d/b; mv d/c d/d");
        var second = Seal(
            new Selection { Paths = ["d", "same"], References = ["image=app@sha256:" + new string('2', 64)] });

        Assert.Equal(
            ["Changed d/a", "ModeChanged d/b", "Removed d/c", "Added d/d", "Removed gone", "Changed image"],
            Comparison.Between(first, second, Store).Select(difference => $"{difference.Change} {difference.Path}"));
    }
}
