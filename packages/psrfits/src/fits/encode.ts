import type { ByteSink } from "@pkg/core";
import { padded, WIDTHS } from "./types.js";

/** A number is written as a float unless it is a bigint, since readers insist on the type. */
export type Card = [keyword: string, value: string | number | bigint | boolean, comment?: string];

export interface Column {
  name: string;
  type: "A" | "I" | "J" | "E" | "D";
  /** Elements, or characters. Default 1. */
  repeat?: number;
  unit?: string;
  /** The axes of an array, fastest first. */
  dimensions?: readonly number[];
}

export type Row = Record<string, string | number | ArrayLike<number>>;

/** FITS allows printable ASCII only. */
const ascii = (text: string) => text.replace(/[^ -~]/gu, "?");

function formatValue(value: Card[1]): string {
  if (typeof value === "string") {
    // Cut between characters, never inside a doubled quote.
    const fitting = /^(?:[^']|'')*/.exec(ascii(value).replaceAll("'", "''").slice(0, 68))?.[0] ?? "";
    return `'${fitting.padEnd(8)}'`.padEnd(20);
  }
  if (typeof value === "number")
    return `${value}`
      .toUpperCase()
      .replace(/^-?\d+(?=E|$)/, "$&.0")
      .padStart(20);
  return (typeof value === "boolean" ? (value ? "T" : "F") : `${value}`).padStart(20);
}

export function encodeHeader(cards: readonly Card[]): Uint8Array {
  const lines = cards.map(([keyword, value, comment]) =>
    `${keyword.padEnd(8)}= ${formatValue(value)}${comment ? ` / ${comment}` : ""}`.padEnd(80).slice(0, 80),
  );
  const text = `${lines.join("")}END`;
  return new TextEncoder().encode(text.padEnd(padded(text.length)));
}

const bytesOf = ({ type, repeat = 1 }: Column) => repeat * WIDTHS[type];

function encodeRow(columns: readonly Column[], row: Row, bytes: Uint8Array): void {
  const view = new DataView(bytes.fill(0).buffer);
  let at = 0;
  for (const column of columns) {
    const value = row[column.name];
    const { type } = column;
    if (typeof value === "string") {
      bytes.set(new TextEncoder().encode(ascii(value).padEnd(bytesOf(column)).slice(0, bytesOf(column))), at);
    } else {
      const numbers = typeof value === "number" ? [value] : value;
      for (let i = 0; i < numbers.length; i++) {
        if (type === "I") view.setInt16(at + 2 * i, numbers[i]);
        else if (type === "J") view.setInt32(at + 4 * i, numbers[i]);
        else if (type === "E") view.setFloat32(at + 4 * i, numbers[i]);
        else view.setFloat64(at + 8 * i, numbers[i]);
      }
    }
    at += bytesOf(column);
  }
}

export interface TableToWrite {
  name: string;
  columns: readonly Column[];
  cards?: readonly Card[];
  rows: number;
  row(index: number): Row;
}

/** Writes a table one row at a time. */
export async function writeTable(
  sink: ByteSink,
  { name, columns, cards = [], rows, row }: TableToWrite,
): Promise<void> {
  const bytes = new Uint8Array(columns.reduce((sum, column) => sum + bytesOf(column), 0));
  const described = columns.flatMap(({ name, type, repeat = 1, unit, dimensions }, i) => {
    const fields = {
      TTYPE: name,
      TFORM: `${repeat}${type}`,
      TUNIT: unit,
      TDIM: dimensions && `(${dimensions})`,
    };
    return Object.entries(fields).flatMap(([key, value]): Card[] =>
      value ? [[`${key}${i + 1}`, value]] : [],
    );
  });
  const sizes = {
    BITPIX: 8,
    NAXIS: 2,
    NAXIS1: bytes.length,
    NAXIS2: rows,
    PCOUNT: 0,
    GCOUNT: 1,
    TFIELDS: columns.length,
  };
  const required = Object.entries(sizes).map(([key, value]): Card => [key, BigInt(value)]);
  await sink.write(
    encodeHeader([["XTENSION", "BINTABLE"], ...required, ...described, ["EXTNAME", name], ...cards]),
  );
  for (let index = 0; index < rows; index++) {
    encodeRow(columns, row(index), bytes);
    await sink.write(bytes);
  }
  await sink.write(new Uint8Array(padded(rows * bytes.length) - rows * bytes.length));
}
