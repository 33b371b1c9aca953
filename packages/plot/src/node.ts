import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { FormatError, UsageError } from "@pkg/core";
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { FONT } from "./svg.js";

export interface PngOptions {
  /** Pixels for each unit of the SVG, up to 8. The default of 2 gives 360 dpi across a journal's column. */
  scale?: number;
}

const MOST_SCALE = 8;
const SQUARE_PIXELS = 1;
const FACES = ["latin-400", "latin-700", "latin-ext-700", "greek-700", "cyrillic-700"];
let fonts: Promise<Uint8Array[]> | undefined;

async function load(): Promise<Uint8Array[]> {
  const read = (id: string) => readFile(createRequire(import.meta.url).resolve(id));
  await initWasm(read("@resvg/resvg-wasm/index_bg.wasm"));
  return Promise.all(FACES.map((face) => read(`@fontsource/arimo/files/arimo-${face}-normal.woff2`)));
}

/** A figure as a PNG file. The renderer and the font come with the package, so every machine draws the same. */
export async function renderPng(svg: string, { scale = 2 }: PngOptions = {}): Promise<Uint8Array> {
  if (!(scale > 0 && scale <= MOST_SCALE)) {
    throw new UsageError(`\`scale\` lies above 0 and up to ${MOST_SCALE}, not at ${scale}.`, {
      option: "scale",
    });
  }
  fonts ??= load();
  const font = { fontBuffers: await fonts, defaultFontFamily: FONT };
  let renderer: InstanceType<typeof Resvg>;
  try {
    renderer = new Resvg(svg, { font, imageRendering: SQUARE_PIXELS, fitTo: { mode: "zoom", value: scale } });
  } catch (cause) {
    throw new FormatError(`Expected an SVG document: ${cause instanceof Error ? cause.message : cause}.`, {
      cause,
    });
  }
  const image = renderer.render();
  const png = image.asPng();
  image.free();
  renderer.free();
  return png;
}
