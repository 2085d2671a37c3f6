namespace Rebound.Cli.Tests;

public sealed class DeployTests : FileCommandTest
{
    public DeployTests() => SealTwoReleases();

    private string Outcome => (string)Bench.Json("status")["deployment"];

    [Fact]
    public void The_command_sees_the_files_and_references_and_its_arguments_are_not_logged()
    {
        var image = "registry.example.com/web@sha256:" + new string('a', 64);
        Bench.Json("seal", "--ref", $"web-app={image}");

        var ran = Bench.Run(
            "deploy", "--json", "--to", "out", "--", "sh", "-c", "echo $(cat \"$REBOUND_DIR/dist/app\") "
            + "$REBOUND_RELEASE $REBOUND_REF_WEB_APP \"$0\"", "--s3cret *");

        Assert.Contains($"two 3 {image} --s3cret *", ran.Succeeds().Error);
        Assert.True((bool)ran.Json["deployed"]["succeeded"]);
        Assert.Equal("succeeded", Outcome);
        Assert.DoesNotContain("s3cret", Bench.Run("log", "--json").Succeeds().Output);
    }

    [Fact]
    public void A_release_that_failed_to_deploy_is_passed_over_by_previous()
    {
        Assert.Contains(
            "exited with 3", Bench.Fails(8, "deploy-failed", "deploy", "--to", "out", "--", "sh", "-c", "exit 3"));
        Bench.Write("dist/app", "three");
        Bench.Json("seal", "dist");

        Bench.Json("rollback", "--previous", "-m", "bad", "--to", "out", "--", "cp", "out/dist/app", "served");

        Assert.Equal(("one", "succeeded"), (Bench.Read("served"), Outcome));
    }

    [Fact]
    public void A_rollback_stands_when_its_command_fails()
    {
        var json = Bench.Run("rollback", "v1", "-m", "bad", "--json", "--", "false").Exits(8).Json;
        Assert.Equal((true, 1, "failed"), ((bool)json["changed"], (int)json["deployed"]["exitCode"], Outcome));
    }

    [Fact]
    public void A_program_that_cannot_start_is_named_and_the_working_folder_is_not_searched()
    {
        Shell("printf '#!/bin/sh\\n' > tool; chmod +x tool");
        Assert.Contains("'tool' was not found", Bench.Fails(8, "deploy-failed", "deploy", "--to", "out", "--", "tool"));
        Assert.Contains("Permission denied", Bench.Fails(8, "deploy-failed", "deploy", "--to", "out", "--", "./extra"));
        Bench.Json("deploy", "--to", "out", "--", "./tool");
    }

    [Fact]
    public void A_deployment_that_may_not_run_touches_nothing_and_its_refusal_is_logged()
    {
        Bench.Fails(2, "usage", "deploy", "--to", "out");
        Assert.DoesNotContain("s3cret", Bench.Fails(2, "usage", "deploy", "--to", "out", "--", "TOKEN=s3cret", "true"));
        Bench.Run("deploy", "--to", "out", "--expect", "1", "--", "touch", "ran").Exits(4);
        Bench.Json("deploy", "--to", "out", "--dry-run", "--", "touch", "ran");

        Assert.False(Path.Exists(Bench["out"]) || Path.Exists(Bench["ran"]));
        Assert.Equal("none", Outcome);
        Assert.Equal(1, (int)Bench.Json("audit")["refusals"]);
    }

    [Fact]
    public void Under_one_key_a_failure_is_tried_again_and_a_success_is_not()
    {
        string[] deploy = ["deploy", "--to", "out", "--idempotency-key", "k", "--", "sh", "-c", "echo >> runs; test $(wc -l < runs) -gt 1"];
        Bench.Run(deploy).Exits(8);
        Bench.Json(deploy);

        Assert.True((bool)Bench.Json(deploy)["repeated"]);
        Assert.Equal("\n\n", Bench.Read("runs"));
    }

    [Fact]
    public void The_outcome_belongs_to_the_restored_release_even_if_the_scope_moves_on()
    {
        Bench.Fails(
            8,
            "deploy-failed",
            "deploy",
            "--to",
            "out",
            "--expect",
            "2",
            "--",
            "sh",
            "-c",
            "\"$0\" rollback v1 -m bad --to out; exit 1",
            Checkout.Cli);

        Assert.Equal("none", Outcome);
        Assert.Equal("failed", (string)Bench.Json("snapshots")["snapshots"][1]["deployment"]);
    }

    [Fact]
    public void A_cancelled_deployment_stops_its_command_and_is_recorded_as_failed()
    {
        using var deploy = Bench.Start("deploy", "--to", "out", "--", "sh", "-c", "echo started; exec sleep 600");
        Wait.Until(() => deploy.Printed.Contains("started"), "the command to start");

        deploy.Signal("TERM");

        Assert.Contains("exited with 143", deploy.Finish().Exits(8).Error);
        Assert.Equal("failed", Outcome);
    }

    [Fact]
    public void A_service_that_the_command_leaves_running_does_not_hold_the_deployment()
    {
        Bench.Json("deploy", "--to", "out", "--", "sh", "-c", "sleep 600 & echo $! > service");
        Shell("kill $(cat service)");
    }
}
