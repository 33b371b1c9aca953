import { UsageError } from "@pkg/core";
import { parseNumber } from "@pkg/pipeline";

export interface Flag<T> {
  name: string;
  short?: string;
  /** As the help shows it, such as "<rate>". Absent for a switch. */
  value?: string;
  /** The value of a flag that is given without one. */
  implied?: string;
  /** Whether the value may itself look like a flag. */
  takesFlags?: boolean;
  help: string;
  /** From the text of each time that it was given. */
  read(texts: readonly string[]): T;
}

/** A flag for each of the settings in `T`. */
export type Flags<T> = { [K in keyof T]-?: Flag<Exclude<T[K], undefined>> };

/** What was typed after each flag, by the flag's name. */
export type Typed = ReadonlyMap<string, readonly string[]>;

type Parse<T> = (text: string, option: string) => T;

const known = new Set<string>();

/** Whether any command has a flag of this name. */
export const isFlagName = (name: string) => known.has(name);

function define<T>(
  usage: string,
  help: string,
  read: (texts: readonly string[], name: string) => T,
): Flag<T> {
  const [name, value] = usage.split(" ");
  known.add(name);
  return { name, value, help, read: (texts) => read(texts, name) };
}

export const toggle = (name: string, help: string) => define<boolean>(name, help, () => true);

/** A flag such as "dm <dm>", of which the last counts. */
export function valued<T>(usage: string, help: string, parse: Parse<T>): Flag<T> {
  return define(usage, help, (texts, name) => parse(texts[texts.length - 1], name));
}

/** A flag that adds to a list each time that it is given. */
export function repeated<T>(usage: string, help: string, parse: Parse<T[]>): Flag<T[]> {
  return define(usage, help, (texts, name) => texts.flatMap((text) => parse(text, name)));
}

export type Values<F> = { [K in keyof F]?: F[K] extends Flag<infer T> ? T : never };

/** The settings that were typed, under the keys of `flags`. */
export function readFlags<F extends Record<string, Flag<unknown>>>(flags: F, typed: Typed): Values<F> {
  const entries = Object.entries(flags).flatMap(([key, flag]) => {
    const texts = typed.get(flag.name);
    return texts ? [[key, flag.read(texts)]] : [];
  });
  return Object.fromEntries(entries);
}

/** The words that give the same settings to another run. */
export function typedWords(flags: Record<string, Flag<unknown>>, typed: Typed): string[] {
  return Object.values(flags).flatMap(({ name, value }) =>
    (typed.get(name) ?? []).map((text) => (value ? `--${name}=${text}` : `--${name}`)),
  );
}

export function unreadable(text: string, option: string, expected: string): UsageError {
  return new UsageError(`--${option} must be ${expected}, not "${text.slice(0, 80)}".`);
}

export function parseText(text: string, option: string): string {
  if (text === "") throw new UsageError(`--${option} needs a value, but got an empty one.`);
  return text;
}

export function parseNumbers(text: string, option: string): number[] {
  return text.split(",").map((item) => parseNumber(item, option));
}

export function parseCount(text: string, option: string): number {
  if (/^0*[1-9]\d{0,8}$/.test(text.trim())) return Number(text);
  throw unreadable(text, option, "a whole number from 1");
}

/** "0,2,4-7". */
export function parseIndices(text: string, option: string): number[] {
  const indices = text.split(",").flatMap((item) => {
    const [, first, last = first] = /^(\d{1,6})(?:-(\d{1,6}))?$/.exec(item.trim()) ?? [];
    const length = Number(last) - Number(first) + 1;
    if (!(length > 0)) throw unreadable(text, option, "whole numbers from 0, such as 0,2,4-7");
    return Array.from({ length }, (_, i) => Number(first) + i);
  });
  if (new Set(indices).size < indices.length) throw unreadable(text, option, "a list without repeats");
  return indices;
}

/** Bytes, from "2G", "512MiB" or a bare number of MiB, as Slurm counts them. */
export function parseSize(text: string, option: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(?:i?b)?)?$/i.exec(text.trim());
  if (!match) throw unreadable(text, option, "a size such as 512M or 2G");
  return Math.round(Number(match[1]) * 1024 ** (1 + "kmgt".indexOf((match[2] ?? "m").toLowerCase())));
}

export function oneOf<const T extends string | number>(...choices: T[]): Parse<T> {
  return (text, option) => {
    const choice = choices.find((one) => String(one) === text.trim().toLowerCase());
    if (choice === undefined) throw unreadable(text, option, `one of ${choices.join(", ")}`);
    return choice;
  };
}
