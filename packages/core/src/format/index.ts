// What the readers and writers of file formats share.
export { channelLabels, feedLabels, voltageSampleRate } from "./band.js";
export { parseCards } from "./cards.js";
export { CodedStream, type Coding, type ReaderOptions, signedLevels } from "./coded-stream.js";
export { type HeaderValues, Keywords } from "./keywords.js";
export { formatSexagesimal, observationMeta, parseCoordinates } from "./observation.js";
export { interleave, type Planes } from "./planes.js";
export { checkGap, type Run, Timeline } from "./timeline.js";
export { writeOrAbort } from "./write-or-abort.js";
