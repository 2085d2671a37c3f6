// Checks pipeline files with each platform's own validator. Problems go to standard error, and give exit code 1.
// Usage: node validate.mjs github FILE...
//        node validate.mjs azure SCHEMA TASK.json FILE...
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { pathToFileURL } from "node:url";

const require = createRequire(import.meta.url);
const read = (file) => readFileSync(file, "utf8");

async function github(files) {
  // GitHub's parser imports JSON in a way that only a bundler understands.
  const { outputFiles } = require("esbuild").buildSync({
    stdin: {
      contents: `export * from "@actions/workflow-parser"; export * from "@actions/workflow-parser/actions/action-parser";`,
      resolveDir: import.meta.dirname,
    },
    bundle: true,
    format: "esm",
    write: false,
    logLevel: "error",
  });
  const parser = await import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString("base64")}`);
  const problems = [];
  for (const name of files) {
    const parse = basename(name) === "action.yml" ? parser.parseAction : parser.parseWorkflow;
    const { context } = parse({ name, content: read(name) }, new parser.NoOperationTraceWriter());
    problems.push(...context.errors.getErrors().map((error) => error.message));
  }
  return problems;
}

async function azure([schemaFile, taskFile, ...files]) {
  const { getLanguageService, parse, TextDocument } = require("azure-pipelines-language-service");
  const [schema, task] = [schemaFile, taskFile].map((file) => JSON.parse(read(file).replace(/^\uFEFF/, "")));

  // The published schema knows only Microsoft's tasks.
  const name = { pattern: `^${task.name}@${task.version.Major}$` };
  const inputs = { properties: Object.fromEntries(task.inputs.map((input) => [input.name, {}])), additionalProperties: false };
  schema.definitions.task.properties.task.anyOf.push(name);
  schema.definitions.task.anyOf.push({ properties: { task: name, inputs }, firstProperty: ["task"], required: ["task"] });

  const service = getLanguageService(async () => schema, [], async () => "file:///schema.json");
  service.configure({ validate: true, schemas: [] });
  const problems = [];
  for (const file of files) {
    const document = TextDocument.create(pathToFileURL(file).href, "azure-pipelines", 1, read(file));
    const found = await service.doValidation(document, parse(read(file)));

    // The schema's patterns are for a value, and not for the template expression that will give it.
    const real = found.filter(({ message, range }) => !(/pattern/.test(message) && /^\$\{\{.*\}\}$/.test(document.getText(range))));
    problems.push(...real.map((problem) => `${file}:${problem.range.start.line + 1}: ${problem.message}`));
  }
  return problems;
}

const [platform, ...rest] = process.argv.slice(2);
const problems = await { github, azure }[platform](rest);
problems.forEach((problem) => console.error(problem));
process.exit(problems.length > 0 ? 1 : 0);
