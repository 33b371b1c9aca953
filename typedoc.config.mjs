import { readFileSync } from "node:fs";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));

export default {
  name: "pulsekit",
  entryPoints: Object.keys(exports).map((path) => {
    const [, name, file = "index"] = path.split("/");
    return `packages/${name}/src/${file}.ts`;
  }),
  plugin: [nameModules],
  out: "docs/api",
  readme: "none",
  disableSources: true,
  // `npm run typecheck` does that.
  skipErrorChecking: true,
  validation: { notExported: false },
  treatWarningsAsErrors: true,
};

/** Names each module as it is imported, in place of its path. */
function nameModules(app) {
  app.converter.on("resolveBegin", ({ project }) => {
    for (const module of project.children) module.name = `@pkg/${module.name.replace("/src", "")}`;
  });
}
