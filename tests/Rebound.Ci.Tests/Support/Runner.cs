using System.Text.RegularExpressions;

namespace Rebound.Ci.Tests.Support;

/// <summary>What a platform's runner gives a job, and what it reads back from it.</summary>
internal abstract class Runner(TempFolder temp)
{
    public static TheoryData<string> Names => ["gitlab", "github", "azure"];

    protected TempFolder Temp => temp;

    public static Runner Of(string platform, TempFolder temp) => platform switch
    {
        "gitlab" => new GitLab(temp),
        "github" => new GitHub(temp),
        _ => new Azure(temp),
    };

    /// <summary>The commit of a run: forty times its last digit.</summary>
    public static string CommitOf(int run) => new((char)('0' + (run % 10)), 40);

    /// <summary>The variables of one attempt of a job, whose files start empty.</summary>
    public abstract Dictionary<string, string> Start(int run, int attempt = 1);

    public abstract Dictionary<string, string> Outputs(string log);

    public abstract string Summary(string log);

    /// <summary>The messages that the runner would show as warnings or as errors.</summary>
    public abstract IEnumerable<string> Problems(string log, string severity);

    private static IEnumerable<string> Matches(string text, string pattern) =>
        Regex.Matches(text, pattern, RegexOptions.Multiline).Select(match => match.Groups[1].Value);

    private sealed class GitLab(TempFolder temp) : Runner(temp)
    {
        public override Dictionary<string, string> Start(int run, int attempt = 1)
        {
            Temp.Write("results/outputs.env", "");
            Temp.Write("results/summary.md", "");
            return new Dictionary<string, string>().With(
                "GITLAB_CI=true", "CI_SERVER_HOST=gitlab.example.com", "CI_PROJECT_ID=7", "CI_PROJECT_PATH=shop/app",
                $"CI_PIPELINE_ID={run}", "CI_JOB_NAME=release", $"CI_JOB_ID={run}{attempt}", $"CI_COMMIT_SHA={CommitOf(run)}",
                "CI_COMMIT_REF_NAME=main", $"CI_JOB_URL=https://gitlab.example.com/shop/app/-/jobs/{run}{attempt}",
                $"REBOUND_RESULTS={Temp["results"]}");
        }

        public override Dictionary<string, string> Outputs(string log) => new Dictionary<string, string>()
            .With(Matches(Temp.Read("results/outputs.env"), "^REBOUND_OUTPUT_(.*)$"))
            .ToDictionary(output => output.Key.ToLowerInvariant(), output => output.Value);

        public override string Summary(string log) => Temp.Read("results/summary.md");

        public override IEnumerable<string> Problems(string log, string severity) =>
            Matches(log, $@"^(?:\e\[3\d;1m)?{severity.ToUpperInvariant()}: (.*)$");
    }

    private sealed class GitHub(TempFolder temp) : Runner(temp)
    {
        public override Dictionary<string, string> Start(int run, int attempt = 1) => new Dictionary<string, string>().With(
            "GITHUB_ACTIONS=true", "GITHUB_SERVER_URL=https://github.example.com", "GITHUB_REPOSITORY=shop/app",
            "GITHUB_REPOSITORY_ID=7", $"GITHUB_RUN_ID={run}", $"GITHUB_RUN_ATTEMPT={attempt}", "GITHUB_JOB=release",
            $"GITHUB_SHA={CommitOf(run)}", "GITHUB_REF=refs/heads/main",
            $"GITHUB_OUTPUT={Temp.Write("output", "")}", $"GITHUB_STEP_SUMMARY={Temp.Write("summary", "")}");

        public override Dictionary<string, string> Outputs(string log) =>
            new Dictionary<string, string>().With(File.ReadAllLines(Temp["output"]));

        public override string Summary(string log) => Temp.Read("summary");

        public override IEnumerable<string> Problems(string log, string severity) => Matches(log, $"^::{severity} [^:]*::(.*)$");
    }

    private sealed class Azure(TempFolder temp) : Runner(temp)
    {
        public override Dictionary<string, string> Start(int run, int attempt = 1) => new Dictionary<string, string>().With(
            "TF_BUILD=True", "SYSTEM_COLLECTIONURI=https://azure.example.com/shop/", "SYSTEM_COLLECTIONID=c0", "SYSTEM_TEAMPROJECTID=7",
            "SYSTEM_TEAMPROJECT=shop/app", $"BUILD_BUILDID={run}", "SYSTEM_JOBIDENTIFIER=release", $"SYSTEM_JOBATTEMPT={attempt}",
            $"BUILD_SOURCEVERSION={CommitOf(run)}", "BUILD_SOURCEBRANCH=refs/heads/main", $"AGENT_TEMPDIRECTORY={Temp.Path}");

        public override Dictionary<string, string> Outputs(string log) => new Dictionary<string, string>()
            .With(Matches(log, @"##vso\[task\.setvariable variable=(.*)$").Select(output => output.Replace(";isoutput=true]", "=")));

        public override string Summary(string log) =>
            string.Concat(Matches(log, @"##vso\[task\.uploadsummary\](.*)$").Select(File.ReadAllText));

        public override IEnumerable<string> Problems(string log, string severity) =>
            Matches(log, $@"##vso\[task\.logissue type={severity};[^\]]*\](.*)$");
    }
}
