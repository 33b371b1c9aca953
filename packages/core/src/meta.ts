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
  /** True where the `frequency` of detected data is a band's edge: the powers of real voltages. */
  frequencyAtEdge?: boolean;
  /** False in a result whose recording gave no sky frequencies, so that its channels count from 0 Hz. */
  skyFrequencies?: boolean;
  /** True where times have been moved to the solar system's barycentre. */
  barycentric?: boolean;
  /** The DM that has already been taken out of the data. */
  dm?: number;
  [key: string]: unknown;
}
