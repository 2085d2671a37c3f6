using System.Text.RegularExpressions;
using CsCheck;
using Rebound.Ci.Jobs;

namespace Rebound.Ci.Tests;

public sealed class LogTextTests
{
    [Theory]
    [InlineData("::error::forged", ": :error::forged")]
    [InlineData(" \t::stop-commands::x", " \t: :stop-commands::x")]
    [InlineData("\u200b:\u200b:error::x", "\u200b: \u200b:error::x")]
    [InlineData("50%\r::error::x\r", "50%\n: :error::x")]
    [InlineData("see ##[error]x", "see # #[error]x")]
    [InlineData("see ###vso[task.complete]", "see ## #vso[task.complete]")]
    [InlineData("\e[0Ksection_end:1:step_script", @"\u001b[0Ksection_end:1:step_script")]
    public void A_command_is_broken_up(string line, string shown) => Assert.Equal(shown, LogText.Defuse(line));

    [Theory]
    [InlineData("\e[32;1mdeployment.apps/shop configured\e[0m")]
    [InlineData("name\tready")]
    [InlineData("std::vector at [::1]:80")]
    [InlineData("## version 2 ##")]
    [InlineData("")]
    public void Ordinary_output_is_left_alone(string line) => Assert.Equal(line, LogText.Defuse(line));

    [Fact]
    public void No_mix_of_marker_parts_leaves_a_command()
    {
        string[] parts = ["#", ":", "vso", "[", " ", "\r", "\n", "\e", "\e[0K", "\e[1m", "\u200b", "\u0301", "\0", "\u0085", "x"];
        Gen.Int[0, parts.Length - 1].Select(index => parts[index]).Array[1, 10].Sample(
            pieces =>
            {
                var seen = Regex.Replace(LogText.Defuse(string.Concat(pieces)), "[\u200b\u0301]", "");
                Assert.DoesNotMatch(@"(?m)^\s*::|##\[|##vso\[|\r|\e\[0K", seen);
            },
            seed: "0N0XIzNsQ0O2",
            iter: 20_000);
    }
}
