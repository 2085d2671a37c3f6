// Hands the task's inputs to `rebound ci` as environment variables. Rebound writes the outputs and issues itself.
const { spawnSync } = require("node:child_process");
const path = require("node:path");
const task = require("azure-pipelines-task-lib/task");
const { inputs } = require("./task.json");

const env = { ...process.env };
for (const { name } of inputs) {
  env[`REBOUND_INPUT_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`] = task.getInput(name) ?? "";
}
env.SYSTEM_ACCESSTOKEN = task.getEndpointAuthorizationParameter("SYSTEMVSSCONNECTION", "ACCESSTOKEN", true) ?? "";

const { status, signal, error } = spawnSync("sh", [path.join(__dirname, "step.sh")], { env, stdio: "inherit" });
if (error) {
  task.setResult(task.TaskResult.Failed, `The Rebound task needs an agent with sh: ${error.message}`);
} else if (status !== 0) {
  task.setResult(task.TaskResult.Failed, `rebound ended with ${signal ?? `exit code ${status}`}.`);
}
