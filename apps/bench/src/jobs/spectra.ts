// 1024 channels in 10 ms integrations, from the public tasks with their default settings.
import { fileSource } from "@pkg/core/node";
import { Channelize, Integrate, Square } from "@pkg/tasks";
import { openVdif } from "@pkg/vdif";

const [path, sampleRate] = process.argv.slice(2);
const file = await openVdif(await fileSource(path), { sampleRate: Number(sampleRate) });
const spectra = new Integrate(new Square(new Channelize(file, 2048)), { seconds: 0.01 });
const { data, shape } = await spectra.read();
const power = data.reduce((sum, value) => sum + value, 0) / data.length / 2048;
console.log(JSON.stringify({ samples: shape[0] * 0.01 * file.sampleRate, power }));
