// Decodes a whole recording, and prints how many samples it had and the mean power of a part of each block.
import { ndarray, sizeOf, sliceRows } from "@pkg/core";
import { fileSource } from "@pkg/core/node";
import { openVdif } from "@pkg/vdif";

const [path, sampleRate] = process.argv.slice(2);
const file = await openVdif(await fileSource(path), { sampleRate: Number(sampleRate) });
const rows = 2 ** 18 / sizeOf(file.sampleShape);
const out = ndarray(file.dtype, [rows, ...file.sampleShape]);
let samples = 0;
let sum = 0;
let summed = 0;
while (file.offset < file.length) {
  const { data, shape } = await file.read(sliceRows(out, 0, Math.min(rows, file.length - file.offset)));
  samples += shape[0];
  for (let i = 0; i < data.length; i += 257, summed++) sum += data[i] * data[i];
}
console.log(JSON.stringify({ samples, power: ((file.complexData ? 2 : 1) * sum) / summed }));
