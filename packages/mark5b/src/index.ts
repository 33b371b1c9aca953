export { isMark5b } from "./detect.js";
export type { Mark5bHeader } from "./header.js";
export { type Mark5bInfo, mark5bInfo } from "./info.js";
export { type Mark5bOptions, type Mark5bStreamReader, openMark5b } from "./reader.js";
