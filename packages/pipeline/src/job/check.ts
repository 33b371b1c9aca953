import { UsageError } from "@pkg/core";
import {
  type FilterbankJob,
  type FoldJob,
  JOB_VERSION,
  type Job,
  type LayoutSettings,
  type ProcessingSettings,
  RECORDING_FORMATS,
  type ReadSettings,
  type Shard,
  SIMULATION_PRESET_NAMES,
  type SimulateJob,
  type SpanSettings,
} from "./job.js";
import { refusal } from "./refusal.js";

type Rule = readonly [expected: string, valid: (value: unknown) => boolean];
type Rules<T> = Record<Exclude<keyof T, "kind" | "version">, Rule>;

const MAX_SHARDS = 100_000;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isNumber = (value: unknown): value is number => Number.isFinite(value);
const isPositive = (value: unknown) => isNumber(value) && value > 0;
const isText = (value: unknown) => typeof value === "string";
const isListOf = (value: unknown, valid: (item: unknown) => boolean): value is unknown[] =>
  Array.isArray(value) && value.length > 0 && value.every(valid);
const isRange = (value: unknown) =>
  isListOf(value, isNumber) && value.length === 2 && Number(value[0]) <= Number(value[1]);

const TEXT: Rule = ["text", isText];
const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
const POSITIVE: Rule = ["a number above 0", isPositive];
const FROM_ZERO: Rule = ["a number from 0", (value) => isNumber(value) && value >= 0];
const oneOf = (...values: unknown[]): Rule => [
  `one of ${values.join(", ")}`,
  (value) => values.includes(value),
];
const whole = (least: number, most: number): Rule => [
  `a whole number from ${least} to ${most}`,
  (value) => isNumber(value) && Number.isInteger(value) && value >= least && value <= most,
];
const FREQUENCIES: Rule = [
  "a list of frequencies above 0 Hz, or a first one and a step that is not 0",
  (value) =>
    isListOf(value, isPositive) ||
    (isObject(value) && isPositive(value.first) && isNumber(value.step) && value.step !== 0),
];

const READ: Rules<ReadSettings> = {
  format: oneOf(...RECORDING_FORMATS),
  sampleRateHz: POSITIVE,
  twosComplement: FLAG,
  levels: ["a list of numbers", (value) => isListOf(value, isNumber)],
  ignoreLeapSeconds: FLAG,
  inputChannels: whole(1, 32),
  inputBits: whole(1, 32),
  referenceTime: TEXT,
};
const LAYOUT: Rules<LayoutSettings> = {
  frequencyHz: FREQUENCIES,
  edgeFrequencyHz: FREQUENCIES,
  sideband: ["a list of 1 (upper) and -1 (lower)", (value) => isListOf(value, oneOf(1, -1)[1])],
  polarization: ["a list of labels", (value) => isListOf(value, isText)],
};
const SPAN: Rules<SpanSettings> = {
  start: [
    "{ seconds } from 0, or an ISO time or MJD as text",
    (value) => isText(value) || (isObject(value) && FROM_ZERO[1](value.seconds)),
  ],
  durationSeconds: POSITIVE,
};
const PROCESSING: Rules<ProcessingSettings> = {
  ...READ,
  ...LAYOUT,
  ...SPAN,
  dm: FROM_ZERO,
  nchan: whole(1, 2 ** 20),
  zapHz: ["a list of [low, high] ranges", (value) => Array.isArray(value) && value.every(isRange)],
  zapSk: POSITIVE,
  memoryLimitBytes: POSITIVE,
  source: TEXT,
  telescope: TEXT,
  rightAscension: TEXT,
  declination: TEXT,
};
const FOLD: Rules<FoldJob> = {
  ...PROCESSING,
  polyco: TEXT,
  pulsar: TEXT,
  periodSeconds: POSITIVE,
  nbin: whole(1, 2 ** 20),
  subintSeconds: POSITIVE,
};
const FILTERBANK: Rules<FilterbankJob> = { ...PROCESSING, tsampSeconds: POSITIVE, bits: oneOf(8, 32) };
const SIMULATE: Rules<SimulateJob> = {
  preset: oneOf(...SIMULATION_PRESET_NAMES),
  seed: whole(0, 2 ** 32 - 1),
  startTime: TEXT,
  durationSeconds: POSITIVE,
  periodSeconds: POSITIVE,
  dm: FROM_ZERO,
  frequencyHz: POSITIVE,
  bandwidthHz: POSITIVE,
  subbands: oneOf(1, 2, 4, 8, 16, 32, 64),
  sideband: oneOf(1, -1),
  complexData: FLAG,
  bits: oneOf(1, 2, 4, 8),
  amplitude: ["a number from 0 to 1000000", (value) => FROM_ZERO[1](value) && Number(value) <= 1e6],
};
const KINDS: Record<string, Record<string, Rule>> = {
  fold: FOLD,
  filterbank: FILTERBANK,
  simulate: SIMULATE,
};

/** Errors name a setting without its unit, as the libraries and the apps do. */
export const optionOf = (key: string) => key.replace(/(Hz|Seconds|Bytes)$/, "");

function checkValue(key: string, value: unknown, [expected, valid]: Rule): void {
  if (valid(value)) return;
  const found = (typeof value === "object" || isText(value) ? JSON.stringify(value) : String(value)).slice(
    0,
    80,
  );
  throw refusal(optionOf(key), `\`${optionOf(key)}\` must be ${expected}, not ${found}.`);
}

function checkBelongs(key: string, kind: string): void {
  const keys = Object.keys(KINDS[kind]);
  if (keys.includes(key)) return;
  const near = keys.find((own) => optionOf(own).toLowerCase() === optionOf(key).toLowerCase());
  const hint = near ? `did you mean "${near}"?` : `it takes ${keys.join(", ")}.`;
  throw refusal(key, `A ${kind} job has no setting "${key}": ${hint}`);
}

function checkCombination(job: Job): void {
  if (job.kind === "filterbank") {
    if (job.nchan === undefined)
      throw refusal("nchan", "A filterbank needs `nchan`, its number of channels.");
    if (job.tsampSeconds === undefined) throw refusal("tsamp", "A filterbank needs `tsamp`, its time step.");
  }
  if (job.kind !== "fold") return;
  if (job.polyco === undefined && job.periodSeconds === undefined) {
    throw refusal("polyco", "A fold needs the pulsar's spin: give `polyco` or `period`.");
  }
  if (job.polyco !== undefined && job.periodSeconds !== undefined) {
    throw refusal("period", "Give `polyco` or `period`, not both.");
  }
  if (job.pulsar !== undefined && job.polyco === undefined) {
    throw refusal("pulsar", "`pulsar` chooses among those in a `polyco`; to name the result, use `source`.");
  }
}

/** Checks a job from any origin, such as `JSON.parse`, and gives a copy with its version and no undefined values. */
export function checkJob<J extends Job>(value: J): J;
export function checkJob(value: unknown): Job;
export function checkJob(value: unknown): Job {
  if (!isObject(value)) throw new UsageError('A job is an object such as { "kind": "fold", … }.');
  const { kind, version = JOB_VERSION, ...settings } = value;
  if (version !== JOB_VERSION) {
    throw refusal(
      "version",
      `The job has version ${version}, and this program reads version ${JOB_VERSION}.`,
    );
  }
  checkValue("kind", kind, oneOf(...Object.keys(KINDS)));
  const rules = KINDS[String(kind)];
  for (const key of Object.keys(settings)) if (settings[key] !== undefined) checkBelongs(key, String(kind));
  // In the order of the rules, so that equal jobs have equal text.
  const given = Object.keys(rules).filter((key) => settings[key] !== undefined);
  for (const key of given) checkValue(key, settings[key], rules[key]);
  const entries = given.map((key) => [key, structuredClone(settings[key])]);
  const job: Job = { kind, version, ...Object.fromEntries(entries) };
  checkCombination(job);
  return job;
}

/** Checks the settings that are used without a job. Other keys pass, so that a whole job may be given. */
export function checkSettings(settings: ReadSettings & LayoutSettings & SpanSettings): void {
  const rules: Record<string, Rule> = { ...READ, ...LAYOUT, ...SPAN };
  for (const [key, value] of Object.entries(settings)) {
    if (value !== undefined && Object.hasOwn(rules, key)) checkValue(key, value, rules[key]);
  }
}

export function checkShard({ index, count }: Shard): void {
  if (whole(1, MAX_SHARDS)[1](count) && whole(1, count)[1](index)) return;
  throw refusal("shard", `\`shard\` is K/N with 1 ≤ K ≤ N ≤ ${MAX_SHARDS}, not ${index}/${count}.`);
}
