import { FormatError, MHz, type NdArray, ndarray } from "@pkg/core";
import type { Table } from "./fits/table.js";
import type { Mixture } from "./stokes.js";

export interface RowLayout {
  nbin: number;
  mixture: Mixture;
  /** The file's channels in order of rising frequency. */
  order: number[];
}

/** Refuses a table whose columns do not have the lengths that its keywords imply. */
export function checkColumns(table: Table, npol: number, nchan: number, nbin: number): void {
  // Some writers give one scale for all the polarisations of a channel.
  const scales = [npol * nchan, nchan];
  const lengths = {
    DATA: [npol * nchan * nbin],
    DAT_FREQ: [nchan],
    DAT_WTS: [nchan],
    DAT_OFFS: scales,
    DAT_SCL: scales,
  };
  for (const [column, allowed] of Object.entries(lengths)) {
    if (allowed.includes(table.repeat(column))) continue;
    throw new FormatError(
      `${table.keywords.where}: ${column} has ${table.repeat(column)} elements; NPOL ${npol}, NCHAN ${nchan} and NBIN ${nbin} need ${allowed[0]}.`,
    );
  }
}

/** Channel centres in Hz, in the order of the file. */
export async function readFrequencies(table: Table, row: number): Promise<Float64Array> {
  const centres = await table.numbers("DAT_FREQ", row);
  const bad = centres.find((centre) => !(centre >= 0 && centre < 1e7));
  if (bad !== undefined)
    throw new FormatError(`${table.keywords.where}: DAT_FREQ holds ${bad} in row ${row + 1}.`);
  return centres.map((centre) => centre * MHz);
}

/** One sub-integration, as Stokes parameters in ascending channels. */
export async function readRow(
  table: Table,
  row: number,
  { nbin, mixture, order }: RowLayout,
): Promise<{ profile: NdArray<"float32">; weight: NdArray<"float64"> }> {
  const columns = ["DATA", "DAT_SCL", "DAT_OFFS", "DAT_WTS"];
  const [data, scales, offsets, weights] = await Promise.all(
    columns.map((column) => table.numbers(column, row)),
  );
  const nchan = order.length;
  const profile = ndarray("float32", [1, mixture.length, nchan, nbin]);
  const weight = ndarray("float64", [1, nchan, nbin]);
  for (const [chan, stored] of order.entries()) {
    const products = mixture[0].map((_, pol) => {
      const at = pol * nchan + stored;
      const [scale, offset] = [scales[at % scales.length], offsets[at % offsets.length]];
      return data.subarray(at * nbin, (at + 1) * nbin).map((code) => code * scale + offset);
    });
    const usable =
      weights[stored] > 0 &&
      weights[stored] < Infinity &&
      products.every((bins) => bins.every(Number.isFinite));
    if (!usable) continue;
    weight.data.fill(weights[stored], chan * nbin, (chan + 1) * nbin);
    for (const [stokes, factors] of mixture.entries()) {
      for (let bin = 0; bin < nbin; bin++) {
        let sum = 0;
        for (let pol = 0; pol < factors.length; pol++) sum += factors[pol] * products[pol][bin];
        profile.data[(stokes * nchan + chan) * nbin + bin] = sum;
      }
    }
  }
  return { profile, weight };
}
