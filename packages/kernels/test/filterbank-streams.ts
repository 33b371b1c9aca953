import { Stream, Time } from "@pkg/core";

/** A stream of `elements` series held in an array, with optional gaps and packed codes. */
export class Recorded extends Stream {
  constructor({ values, elements, complex, sampleRate, gaps = [], packing = undefined }) {
    const width = elements * (complex ? 2 : 1);
    super({
      shape: [values.length / width, elements],
      dtype: complex ? "complex64" : "float32",
      sampleRate,
      startTime: Time.fromMjd("60000"),
    });
    Object.assign(this, { values, width, gaps, packing });
  }

  async readInto(offset, out) {
    const [count, elements] = out.shape;
    out.data.set(this.values.subarray(offset * this.width, (offset + count) * this.width));
    if (this.gaps.length === 0) return undefined;
    const weight = new Float32Array(count * elements).fill(1);
    const parts = this.width / elements;
    for (const { start, end, firstElement, endElement } of this.gaps) {
      for (let i = Math.max(start - offset, 0); i < Math.min(end - offset, count); i++) {
        weight.fill(0, i * elements + firstElement, i * elements + endElement);
        out.data.fill(Number.NaN, (i * elements + firstElement) * parts, (i * elements + endElement) * parts);
      }
    }
    return weight;
  }

  get packed() {
    if (!this.packing) return undefined;
    const { codes, groups, bits, levels } = this.packing;
    const each = this.width / groups;
    const read = async (offset, count, out) => {
      for (const [group, bytes] of out.entries()) {
        bytes.fill(0);
        for (let i = 0; i < count * each; i++) {
          const code = codes[(offset + Math.floor(i / each)) * this.width + group * each + (i % each)];
          bytes[(i * bits) >> 3] |= code << ((i * bits) & 7);
        }
      }
      return this.gaps;
    };
    return { groups, bits, levels, read };
  }
}

export async function collect(generator) {
  const all = [];
  for await (const item of generator) all.push(item);
  return all;
}
