/** What a header says about an observation. Other keys pass through tasks untouched. */
export interface Meta {
  source?: string;
  telescope?: string;
  backend?: string;
  /** J2000, as `hh:mm:ss.s`. */
  rightAscension?: string;
  /** J2000, as `±dd:mm:ss.s`. */
  declination?: string;
  /** True where samples are powers rather than voltages. */
  detected?: boolean;
  /** The width in Hz of each channel of detected data. */
  channelWidth?: number;
  /** The DM that has already been taken out of the data. */
  dm?: number;
  [key: string]: unknown;
}
