using Rebound.Values;

namespace Rebound.Engine.Tests;

public class ObjectNameTests
{
    [Theory]
    [InlineData("./dist/", "dist")]
    [InlineData(@".\dist\app", "dist/app")]
    [InlineData("./", ".")]
    [InlineData("é a=b@1", "é a=b@1")]
    public void A_name_is_taken_as_people_type_it(string typed, string name) => Assert.Equal(name, ObjectName.Parse(typed).Text);

    [Theory]
    [InlineData("")]
    [InlineData("/etc")]
    [InlineData(@"C:\dist")]
    [InlineData("a/../b")]
    [InlineData("a\nb")]
    public void A_name_that_could_leave_its_target_or_forge_a_line_is_refused(string typed) =>
        Assert.Equal(FailureKind.BadInput, Assert.Throws<ReboundException>(() => ObjectName.Parse(typed)).Kind);
}
