import { defineConfig } from "tsup";
import shared from "../../tsup.package.js";

const entry = ["src/index.ts", "src/node.ts"];

// The worker is no subpath of the package: node.js finds it beside itself.
export default defineConfig({ ...shared, entry: [...entry, "src/worker.ts"], dts: { entry } });
