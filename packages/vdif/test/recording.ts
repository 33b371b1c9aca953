// Builds recordings straight from the standard, with no code of the package.
import { bytesSource } from "@pkg/core";
import { openVdif } from "@pkg/vdif";
import { expect } from "vitest";
import { uniform } from "../../../test/support/numeric.js";

export const LEVELS = [-3.316505, -1, 1, 3.316505].map(Math.fround);
export const SYNC = 0xacabfeed;
export const FILL = 0x11223344;
/** Second 1000 of reference epoch 40. */
export const START = "2020-01-01T00:16:40";

const DEFAULTS = {
  threads: [0, 1],
  steps: 70,
  rate: 20,
  firstFrame: 0,
  seconds: 1000,
  epoch: 40,
  payload: 64,
  bps: 2,
  nchan: 1,
  complex: false,
  legacy: false,
  version: 1,
  extended: [0, 0, 0, 0],
};

export const wordsOf = (frame) => new Uint32Array(frame.buffer, frame.byteOffset, frame.length / 4);

export function noise(length, seed = 1) {
  const next = uniform(seed);
  return Uint8Array.from({ length }, () => 256 * next());
}

/** The frame of a thread and time step; its payload is noise that no other frame has. */
export function frame(settings, thread, step) {
  const s = { ...DEFAULTS, ...settings };
  const headerWords = s.legacy ? 4 : 8;
  const words = new Uint32Array(headerWords + s.payload / 4);
  const frames = s.firstFrame + step;
  words[0] = (s.seconds + Math.floor(frames / s.rate)) | (s.legacy << 30);
  words[1] = (frames % s.rate) | (s.epoch << 24);
  words[2] = (words.length / 2) | (Math.log2(s.nchan) << 24) | (s.version << 29);
  words[3] = 0x4142 | (thread << 16) | ((s.bps - 1) << 26) | (s.complex << 31);
  if (!s.legacy) words.set(s.extended, 4);
  const next = uniform(Math.imul(step + 1, 0x2545f491) ^ Math.imul(thread + 1, 0x632be5ab));
  for (let i = headerWords; i < words.length; i++) words[i] = next() * 2 ** 32;
  return new Uint8Array(words.buffer);
}

/** A clean recording: its settings, and its frames as `{ thread, step, bytes }`. */
export function recording(settings = {}) {
  const s = { ...DEFAULTS, ...settings };
  const frames = Array.from({ length: s.steps }, (_, step) =>
    s.threads.map((thread) => ({ thread, step, bytes: frame(s, thread, step) })),
  ).flat();
  const samplesPerFrame = (8 * s.payload) / s.bps / s.nchan / (s.complex ? 2 : 1);
  return { ...s, frames, samplesPerFrame, sampleRate: samplesPerFrame * s.rate };
}

export const join = (pieces) => new Uint8Array(Buffer.concat(pieces.map((piece) => piece.bytes ?? piece)));

/** A copy of a frame's bytes with some words changed. It no longer counts as a surviving frame. */
export function altered({ bytes }, change) {
  const copy = bytes.slice();
  change(wordsOf(copy));
  return copy;
}

export async function open(pieces, options = {}) {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  const stream = await openVdif(bytesSource(join(pieces)), { squeeze: false, onWarning, ...options });
  return { stream, warnings, codes: () => warnings.map(({ code }) => code) };
}

/** What a 2-bit recording must read as when `pieces` are left of it. */
export function truth(clean, pieces) {
  const survivors = pieces.filter((piece) => piece.bytes);
  const first = survivors.reduce((least, { step }) => Math.min(least, step), Infinity);
  const steps = survivors.reduce((most, { step }) => Math.max(most, step), 0) + 1 - first;
  const threads = [...clean.threads].sort((a, b) => a - b);
  const { samplesPerFrame, nchan } = clean;
  const data = new Float32Array(steps * samplesPerFrame * threads.length * nchan);
  const weight = new Float32Array(data.length);
  for (const { thread, step, bytes } of survivors) {
    const payload = bytes.subarray(clean.legacy ? 16 : 32);
    const lane = threads.indexOf(thread);
    for (let i = 0; i < samplesPerFrame * nchan; i++) {
      const row = (step - first) * samplesPerFrame + Math.floor(i / nchan);
      const at = (row * threads.length + lane) * nchan + (i % nchan);
      data[at] = LEVELS[(payload[i >> 2] >> (2 * (i & 3))) & 3];
      weight[at] = 1;
    }
  }
  return { first, shape: [steps * samplesPerFrame, threads.length, nchan], data, weight };
}

/** Fails with the first difference; `toEqual` takes minutes over long arrays. */
export function expectSame(actual, expected) {
  expect(actual.length).toBe(expected.length);
  const view = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
  if (view(actual).equals(view(expected))) return;
  const i = expected.findIndex((value, i) => !Object.is(value, actual[i]));
  expect({ i, value: actual[i] }).toEqual({ i, value: expected[i] });
}

export function expectBlock({ data, weight, shape }, expected, offset) {
  const width = data.length / shape[0];
  const part = (array) => array.subarray(offset * width, offset * width + data.length);
  expectSame(data, part(expected.data));
  if (part(expected.weight).includes(0)) expectSame(weight, part(expected.weight));
  else expect(weight).toBeUndefined();
}

/** Opens what is left of a recording, and requires every surviving sample at its time and nothing else. */
export async function expectSurvivors(clean, pieces, options) {
  const opened = await open(pieces, options);
  const { stream } = opened;
  const expected = truth(clean, pieces);
  expect(stream.sampleRate).toBe(clean.sampleRate);
  expect(stream.shape).toEqual(expected.shape);
  const seconds =
    stream.startTime.toUnix().seconds - Date.parse(`${START}Z`) / 1000 + stream.startTime.toUnix().fraction;
  expect(seconds).toBeCloseTo((clean.firstFrame + expected.first) / clean.rate, 12);
  expectBlock(await stream.read(), expected, 0);
  return { ...opened, expected };
}

/** The frames with each thread's coming `length` at a time. */
export const inBursts = (frames, length) =>
  frames.toSorted(
    (a, b) =>
      Math.floor(a.step / length) - Math.floor(b.step / length) || a.thread - b.thread || a.step - b.step,
  );

/** A source that makes the frame for each slot on demand, `frameAt(slot)`, and counts what is read. */
export function virtualSource(slots, frameBytes, frameAt) {
  const source = {
    name: "virtual",
    length: slots * frameBytes,
    reads: 0,
    bytesRead: 0,
    async read(offset, length) {
      const end = Math.min(source.length, offset + length);
      const first = Math.floor(offset / frameBytes);
      const bytes = new Uint8Array((Math.ceil(end / frameBytes) - first) * frameBytes);
      for (let at = 0; at < bytes.length; at += frameBytes)
        bytes.set(frameAt(first + at / frameBytes) ?? [], at);
      source.reads++;
      source.bytesRead += end - offset;
      return bytes.subarray(offset - first * frameBytes, end - first * frameBytes);
    },
    close: async () => {},
  };
  return source;
}
