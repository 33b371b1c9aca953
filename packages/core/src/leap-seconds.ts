/** MJDs that began just after a leap second (IERS Bulletin C), from 1972-07-01 to 2017-01-01. */
const AFTER_LEAP = [
  41499, 41683, 42048, 42413, 42778, 43144, 43509, 43874, 44239, 44786, 45151, 45516, 46247, 47161, 47892,
  48257, 48804, 49169, 49534, 50083, 50630, 51179, 53736, 54832, 56109, 57204, 57754,
];

export const UNIX_EPOCH_MJD = 40587;

/** Seconds that passed from 1970 to the start of a UTC day, leap seconds included. */
export function dayStart(mjd: number): number {
  let leaps = AFTER_LEAP.length;
  while (leaps > 0 && AFTER_LEAP[leaps - 1] > mjd) leaps--;
  return (mjd - UNIX_EPOCH_MJD) * 86400 + leaps;
}

/** The UTC day of an elapsed second, and the second of that day: 86400 in a leap second. */
export function splitDay(elapsed: number): { day: number; second: number } {
  let day = Math.floor(elapsed / 86400) + UNIX_EPOCH_MJD;
  if (dayStart(day) > elapsed) day--;
  return { day, second: elapsed - dayStart(day) };
}
