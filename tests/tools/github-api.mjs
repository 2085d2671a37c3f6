// Prints the deployment routes of GitHub's OpenAPI description, which is too large for a mock to load whole.
import { readFileSync } from "node:fs";

const file = new URL("node_modules/@octokit/openapi/generated/api.github.com.json", import.meta.url);
const { openapi, info, paths, components } = JSON.parse(readFileSync(file, "utf8"));
const routes = Object.entries(paths).filter(([path]) => path.startsWith("/repos/{owner}/{repo}/deployments"));

const inline = (node) => JSON.parse(JSON.stringify(node), (key, value) => {
  if (value?.$ref) {
    const [, , section, name] = value.$ref.split("/");
    return inline(components[section][name]);
  }

  // GitHub answers its own media types with JSON, and the description leaves them out.
  if (key === "content" && value["application/json"]) {
    const json = value["application/json"];
    return { ...value, "application/vnd.github+json": json, "application/vnd.github.v3+json": json };
  }
  return value;
});

console.log(JSON.stringify({ openapi, info, paths: inline(Object.fromEntries(routes)) }));
