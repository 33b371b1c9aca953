import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe } from "vitest";

const root = fileURLToPath(new URL("../../../shared", import.meta.url));
const present = existsSync(join(root, "reference", "index.json"));

/** A path in the folder of public recordings and reference answers, which lies beside the checkout. */
export const sharedPath = (...parts) => join(root, ...parts);

/** A suite that needs that folder, and says so when it is skipped. */
export function describeShared(name, body) {
  if (present) describe(name, body);
  else {
    console.warn(`Skipped "${name}": no reference data in ../shared`);
    describe.skip(name, (test) => test("needs ../shared"));
  }
}

const DTYPES = {
  "<f4": [Float32Array, "float32"],
  "<f8": [Float64Array, "float64"],
  "<c8": [Float32Array, "complex64"],
  "<c16": [Float64Array, "complex128"],
};

/** A case of reference/index.json with its array, read without the code under test. */
export function reference(name) {
  const entry = JSON.parse(readFileSync(sharedPath("reference", "index.json"), "utf8"))[name];
  const bytes = readFileSync(sharedPath("reference", `${name}.npy`));
  const start = 10 + bytes.readUInt16LE(8);
  const header = bytes.toString("latin1", 10, start);
  if (header.includes("'fortran_order': True")) throw new Error(`${name}.npy is column-major`);
  const [Type, dtype] = DTYPES[/'descr': '([^']+)'/.exec(header)[1]];
  return { ...entry, dtype, data: new Type(new Uint8Array(bytes.subarray(start)).buffer) };
}
