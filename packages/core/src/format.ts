// What the readers and writers of file formats share.
export { channelLabels, feedLabels, voltageSampleRate } from "./format/band.js";
export { parseCards } from "./format/cards.js";
export { CodedStream, type Coding, type ReaderOptions, signedLevels } from "./format/coded-stream.js";
export { type HeaderValues, Keywords } from "./format/keywords.js";
export { formatSexagesimal, observationMeta, parseCoordinates } from "./format/observation.js";
export { pacer } from "./format/pacer.js";
export { checkPackedRead } from "./format/packed-read.js";
export { interleave, type Planes } from "./format/planes.js";
export { checkGap, type Run, Timeline } from "./format/timeline.js";
export { writeOrAbort } from "./format/write-or-abort.js";
