using System.Text.RegularExpressions;
using Rebound.Workspaces;

namespace Rebound.Engine.Tests;

public class SourcesTests : WorkspaceTest
{
    private const string Hex = "2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824";

    public SourcesTests() =>
        Touch("a.txt", "b.txt", ".hidden.txt", "é x=y@1", "dist/app.dll", "dist/app.pdb", "dist/sub/lib.dll", "[1]/c.txt");

    [Theory]
    [InlineData("./dist/", "dist")]
    [InlineData(@"dist\app.dll", "dist/app.dll")]
    [InlineData("é x=y@1", "é x=y@1")]
    [InlineData("n=é x=y@1", "n")]
    [InlineData("k=v=a.txt", "k=v")]
    [InlineData("*.txt", "a.txt|b.txt")]
    [InlineData(".*.txt", ".hidden.txt")]
    [InlineData("[!a].txt", "b.txt")]
    [InlineData("dist/*", "dist/app.dll|dist/app.pdb|dist/sub")]
    [InlineData("dist/*/", "dist/sub")]
    [InlineData("dist/**", "dist/app.dll|dist/app.pdb|dist/sub/lib.dll")]
    [InlineData(@"**\*.dll", "dist/app.dll|dist/sub/lib.dll")]
    [InlineData("[1]/*.txt", "[1]/c.txt")]
    [InlineData("main=dist/a*.dll", "main")]
    [InlineData("lib/=dist/**/*.dll", "lib/app.dll|lib/sub/lib.dll")]
    [InlineData("lib/=dist/app.dll", "lib/app.dll")]
    public void An_argument_gives_these_names(string argument, string names) =>
        Assert.Equal(names, Names(new() { Paths = [argument] }));

    [Fact]
    public void An_absolute_path_inside_the_working_folder_gets_its_relative_name()
    {
        using var other = new TempFolder();
        File.CreateSymbolicLink(other["alias"], Folder.Path);
        Assert.Equal(
            "a.txt|b.txt|dist/app.dll",
            Names(new() { Paths = [Folder["a.txt"], other["alias/b.txt"], Folder["dist/*.dll"]] }));
    }

    [Theory]
    [InlineData("missing-path", "nothing")]
    [InlineData("missing-path", "")]
    [InlineData("missing-path", "name=")]
    [InlineData("no-match", "*.exe")]
    [InlineData("no-match", "n=nowhere/**")]
    [InlineData("duplicate-name", "n=a.txt", "n=b.txt")]
    [InlineData("duplicate-name", "n=*.txt")]
    [InlineData("nested-name", "dist/sub/lib.dll", "dist")]
    [InlineData("nested-name", ".", "a.txt")]
    [InlineData("bad-name", "..")]
    [InlineData("bad-name", "../n=a.txt")]
    [InlineData("bad-name", "/n=a.txt")]
    [InlineData("bad-name", "a\nb=a.txt")]
    [InlineData("bad-name", ".=a.txt")]
    [InlineData("special-file", "n=/dev/null")]
    [InlineData("no-objects")]
    public void Bad_arguments_are_bad_input(string code, params string[] arguments) =>
        Assert.Equal(FailureKind.BadInput, Refused(code, () => Read(new() { Paths = arguments })).Kind);

    [Theory]
    [InlineData("bad-name", "registry/app@sha256:" + Hex)]
    [InlineData("bad-digest", "app=registry/app:latest")]
    [InlineData("bad-digest", "app=registry/app@sha256:abc")]
    [InlineData("duplicate-name", "a.txt=registry/app@sha256:" + Hex)]
    public void Bad_references_are_refused(string code, string reference) =>
        Refused(code, () => Read(new() { Paths = ["a.txt"], References = [reference] }));

    [Fact]
    public void Overlapping_patterns_give_each_file_once() =>
        Assert.Equal("a.txt|b.txt", Names(new() { Paths = ["*.txt", "a.*"] }));

    [Fact]
    public void Exclusions_apply_alike_whether_or_not_a_shell_expanded_the_pattern()
    {
        Assert.Equal("dist/app.dll", Names(new() { Paths = ["dist/app.*"], Exclude = ["*.pdb"] }));
        Assert.Equal("dist/app.dll", Names(new() { Paths = ["dist/app.dll", "dist/app.pdb"], Exclude = ["*.pdb"] }));
        Refused("no-objects", () => Read(new() { Paths = ["dist/**"], Exclude = ["dist"] }));
    }

    [Theory]
    [InlineData("sha256sum")]
    [InlineData("sha256sum --binary")]
    [InlineData("sha256sum --tag")]
    [InlineData("sha256sum --zero")]
    [InlineData("openssl dgst -sha256")]
    [InlineData("printf '%s\\r\\n'")]
    [InlineData("printf '%s\\0'")]
    [InlineData("printf '# note\\n\\n  \"%s\" \\n'")]
    public void A_list_is_read_as_each_tool_writes_it(string tool)
    {
        Shell($"{tool} a.txt 'é x=y@1' dist/app.dll > list");
        Assert.Equal("a.txt|dist/app.dll|é x=y@1", Names(new() { Lists = [PathList.Read(Folder["list"])] }));
    }

    [Theory]
    [InlineData("bad-digest", "a.txt\nabc123  b.txt", "line 2")]
    [InlineData("bad-digest", "d41d8cd98f00b204e9800998ecf8427e  a.txt", "line 1")]
    [InlineData("bad-digest", "MD5 (a.txt) = d41d8cd98f00b204e9800998ecf8427e", "line 1")]
    [InlineData("missing-path", "a.txt\n\ngone", "line 3")]
    [InlineData("missing-path", Hex + "  gone", "--digest-only")]
    [InlineData("digest-mismatch", Hex + "  a.txt", "a.txt")]
    [InlineData("digest-mismatch", Hex + "  dist", "folder")]
    [InlineData("empty-list", "\n# nothing\n", "list")]
    public void A_bad_list_is_refused_with_its_cause(string code, string text, string cause) =>
        Assert.Contains(cause, Refused(code, () => Read(new() { Lists = [new PathList("list", text)] })).Message);

    [Fact]
    public void A_listed_digest_can_be_sealed_without_its_file_and_verified_with_it()
    {
        var heads = Seal(new() { Lists = [new PathList("list", $"{Hex.ToUpperInvariant()}  tool")] }, digestOnly: true);
        Shell("printf hello > tool; chmod +x tool");

        Assert.Equal((Hex, false), (heads[0].Digest.Hex, heads[0].Stored));
        Assert.Empty(Verify(heads));
    }

    [Fact]
    public void Ten_thousand_objects_and_names_of_1024_bytes_are_the_most()
    {
        Selection Many(int count) => new() { Paths = [.. Enumerable.Range(0, count).Select(number => $"{number}=a.txt")] };
        Assert.Equal(10_000, Sources.Resolve(Many(10_000), Workspace, mustExist: true).Paths.Count);
        Refused("limit", () => Read(Many(10_001)));

        Assert.Single(Read(new() { Paths = [new string('é', 512) + "=a.txt"] }));
        Refused("limit", () => Read(new() { Paths = [new string('é', 512) + "x=a.txt"] }));
    }

    [Fact]
    public void Wildcards_agree_with_regular_expressions()
    {
        var random = new Random(1);
        string[] pieces = ["a", "b", "*", "?", "[ab]", "[!a]", "[b-c]"];
        for (var round = 0; round < 3000; round++)
        {
            var pattern = string.Concat(random.GetItems(pieces, random.Next(6)));
            var name = random.GetString("abc", random.Next(6));
            var expression = pattern.Replace("?", ".").Replace("*", ".*").Replace('!', '^');
            Assert.True(Regex.IsMatch(name, $"^{expression}$") == Wildcards.MatchName(pattern, name), $"{pattern} {name}");
        }
    }

    private string Names(Selection selection) => string.Join('|', Read(selection).Select(artifact => artifact.Name));
}
