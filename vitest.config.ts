import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const packages = fileURLToPath(new URL("packages", import.meta.url));

// The release checks install from the registry, so they run apart: `npm run test:release`.
export default defineConfig(({ mode }) => {
  const release = mode === "release";
  const timeout = release ? 600_000 : 120_000;
  return {
    resolve: {
      alias: [
        { find: /^@pkg\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
        { find: /^@pkg\/(\w+)\/(\w+)$/, replacement: `${packages}/$1/src/$2.ts` },
      ],
    },
    test: {
      include: release
        ? ["test/release/*.test.ts"]
        : ["{packages,apps}/*/test/**/*.test.ts", "test/*.test.ts"],
      setupFiles: ["test/support/seed.ts"],
      // The default leaves a core idle, which on two cores is half of them.
      maxWorkers: "100%",
      testTimeout: timeout,
      hookTimeout: timeout,
    },
  };
});
