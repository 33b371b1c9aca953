import { UsageError } from "../errors.js";
import type { Meta } from "../meta.js";

const SEXAGESIMAL = /^([+-]?)(\d{1,2})[: ]([0-5]?\d)(?:[: ]((?:[0-5]?\d|60)(?:\.\d*)?))?$/;

const COORDINATES = {
  rightAscension: { least: 0, most: 24, form: "hh:mm:ss.s" },
  declination: { least: -90, most: 90, form: "±dd:mm:ss.s" },
};
type Coordinate = keyof typeof COORDINATES;

function parse(name: Coordinate, text: string): number | undefined {
  const match = SEXAGESIMAL.exec(text.trim());
  if (!match) return undefined;
  const [, sign, whole, minutes, seconds = "0"] = match;
  const value = Number(`${sign}1`) * (Number(whole) + Number(minutes) / 60 + Number(seconds) / 3600);
  return value >= COORDINATES[name].least && value <= COORDINATES[name].most ? value : undefined;
}

/** Right ascension in hours and declination in degrees, where `meta` has them. */
export function parseCoordinates(meta: Meta): { hours?: number; degrees?: number } {
  const [hours, degrees] = (["rightAscension", "declination"] as const).map((name) => {
    const text = meta[name];
    const value = text === undefined ? undefined : parse(name, String(text));
    if (text !== undefined && value === undefined) {
      const { least, most, form } = COORDINATES[name];
      throw new UsageError(`\`${name}\` is "${text}"; expected ${form}, from ${least} to ${most}.`, {
        option: name,
      });
    }
    return value;
  });
  return { hours, degrees };
}

/** `hh:mm:ss.ssss`, after `plus` or a minus sign. */
export function formatSexagesimal(value: number, plus: "+" | "" = ""): string {
  const ticks = Math.round(Math.abs(value) * 3600e4);
  const fields = [Math.floor(ticks / 3600e4), Math.floor(ticks / 60e4) % 60].map((n) =>
    `${n}`.padStart(2, "0"),
  );
  return `${value < 0 ? "-" : plus}${fields.join(":")}:${((ticks % 60e4) / 1e4).toFixed(4).padStart(7, "0")}`;
}

/** What a header says, less absent values and coordinates that are not in `Meta`'s form. */
export function observationMeta(meta: Meta): Meta {
  const usable = ([key, value]: [string, unknown]) =>
    value !== undefined &&
    (!Object.hasOwn(COORDINATES, key) || parse(key as Coordinate, String(value)) !== undefined);
  return Object.fromEntries(Object.entries(meta).filter(usable));
}
