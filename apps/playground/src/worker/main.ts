import { expose } from "comlink";
import { keepErrorOptions } from "./errors.js";
import { sortFiles } from "./files.js";
import * as inspect from "./inspect.js";
import { simulatePreset } from "./presets.js";
import { filterbankFile, helper, run } from "./run.js";
import { understand } from "./understand.js";
import { viewer } from "./viewer.js";

// Every worker runs this script; the page gives each a role of its own.
const api = { sortFiles, simulatePreset, understand, run, filterbankFile, ...helper, ...viewer, ...inspect };
export type WorkerApi = typeof api;

keepErrorOptions();
expose(api);
