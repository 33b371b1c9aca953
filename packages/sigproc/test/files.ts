import { concat } from "../../../test/support/readers.js";

const text = (value) => concat(new Uint8Array(Uint32Array.of(value.length).buffer), Buffer.from(value));
const INTEGERS = ["nbits", "nchans", "nifs", "data_type", "nsamples", "telescope_id", "barycentric"];

function field([key, value]) {
  if (value === undefined) return [];
  if (Array.isArray(value)) return concat(...value.map((each) => field([key, each])));
  if (value === null) return text(key);
  const Type = key === "signed" ? Int8Array : INTEGERS.includes(key) ? Int32Array : Float64Array;
  return concat(text(key), typeof value === "string" ? text(value) : new Uint8Array(Type.of(value).buffer));
}

const DEFAULTS = { data_type: 1, nchans: 2, nbits: 8, tstart: 58000.5, tsamp: 0.001, fch1: 1400, foff: -0.5 };

/** A SIGPROC file, built without the code under test. */
export function sigproc(keywords, data) {
  const fields = Object.entries({ HEADER_START: null, ...DEFAULTS, ...keywords, HEADER_END: null });
  return concat(...fields.map(field), data.buffer ? new Uint8Array(data.buffer) : data);
}
