// Binary tables, after the FITS Standard 4.0, section 7.3. Numbers are big-endian.

/** Headers and data are padded to a multiple of this. */
const BLOCK = 2880;

export const padded = (length: number) => Math.ceil(length / BLOCK) * BLOCK;

/** The bytes of one element of each column type. */
export const WIDTHS = { X: 1 / 8, L: 1, A: 1, B: 1, I: 2, J: 4, K: 8, E: 4, D: 8, C: 8, M: 16, P: 8, Q: 16 };

export type ColumnType = keyof typeof WIDTHS;
