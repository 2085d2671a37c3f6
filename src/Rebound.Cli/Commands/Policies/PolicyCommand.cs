using System.CommandLine;

namespace Rebound.Cli.Commands.Policies;

internal sealed class PolicyCommand : Command
{
    public PolicyCommand()
        : base("policy", "Say who may do what, and on which conditions.")
    {
        Add(new PolicyCheckCommand());
        Add(new PolicyApplyCommand());
        Add(new PolicyShowCommand());
        Add(new PolicyExplainCommand());
    }
}
