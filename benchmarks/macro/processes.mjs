import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

export const root = resolve(import.meta.dirname, "../..");

// The benchmark must reach neither the user's own store or cluster nor the CI platform that it may itself run on.
const foreign = /^(CI$|CI_|GCL_|GITLAB_|GITHUB_|TF_BUILD$|REBOUND_|KUBE_CONTEXT$)/;
const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !foreign.test(name)));
// An outermost bash whose input is a socket, as Node's pipes are, reads the user's .bashrc. That would be timed with each job.
inherited.SHLVL = "2";
const running = new Set();

function launch(program, args, { cwd, env, onLine = () => {} } = {}) {
  // A group of its own, so that a pipeline's jobs end with it.
  const child = spawn(program, args, { cwd, env: { ...inherited, ...env }, stdio: ["ignore", "pipe", "pipe"], detached: true });
  const state = { printed: "", hasEnded: false };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (state.printed += data));
  createInterface(child.stdout).on("line", onLine);
  running.add(child);
  state.ended = once(child, "close")
    .then(([code]) => code, (error) => (state.printed += `${error.message}. Is ${program} installed?`))
    .finally(() => {
      state.hasEnded = true;
      running.delete(child);
    });
  return state;
}

/** Gives what the program printed. */
export async function run(program, args, options) {
  const child = launch(program, args, options);
  if ((await child.ended) !== 0) throw new Error(`${program} failed:\n${child.printed}`);
  return child.printed;
}

/** Starts a server, and waits until it listens. */
export async function serve(port, program, args, options) {
  const child = launch(program, args, options);
  for (let tries = 0; !(await accepts(port)); tries++) {
    if (child.hasEnded || tries === 1200) throw new Error(`${program} did not start:\n${child.printed}`);
    await setTimeout(50);
  }
}

export function stopAll() {
  for (const { pid } of [...running].filter((child) => child.pid && child.exitCode === null)) process.kill(-pid, "SIGKILL");
}

/** A free port, whose neighbour above is free too, since swtpm needs two. */
export async function freePort() {
  while (true) {
    const port = 10_000 + 2 * Math.floor(Math.random() * 10_000);
    if ((await isFree(port)) && (await isFree(port + 1))) return port;
  }
}

function isFree(port) {
  const server = createServer().listen(port, "127.0.0.1");
  return once(server, "listening").then(() => once(server.close(), "close").then(() => true), () => false);
}

function accepts(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect").then(() => true, () => false).finally(() => socket.destroy());
}
