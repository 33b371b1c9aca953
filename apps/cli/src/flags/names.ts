import { isFlagName } from "./flag.js";

/** Options whose flag is not just their name with hyphens. */
const RENAMED = new Map([
  ["bps", "input-bits"],
  ["checkpoint", "checkpoint-interval"],
  ["complexData", "complex"],
  ["declination", "dec"],
  ["edgeFrequency", "edge-freq"],
  ["frequency", "freq"],
  ["outputs", "output"],
  ["polarization", "pol"],
  ["rightAscension", "ra"],
  ["searchBytes", "search-size"],
  ["startTime", "start"],
  ["subset", "channels"],
]);

/** The flag for an option of the libraries, if there is one. */
export function flagOf(option: string): string | undefined {
  const name = RENAMED.get(option) ?? option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return isFlagName(name) ? `--${name}` : undefined;
}

/** A library's message, with flags in place of the options that it names in backticks. */
export function withFlags(message: string): string {
  return message.replace(/`([\w-]+)`/g, (quoted, option) => flagOf(option) ?? quoted);
}
