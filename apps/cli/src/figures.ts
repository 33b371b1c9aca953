import type { Result } from "@pkg/pipeline";
import { extensionOf } from "./outputs.js";

export const FIGURE_EXTENSIONS = [".png", ".svg"];

export const isFigure = (path: string) => FIGURE_EXTENSIONS.includes(extensionOf(path));

/** The bytes of a result's figure, in the format that the path names. */
export async function renderFigure(result: Result, path: string, title?: string): Promise<Uint8Array> {
  const { foldFigure, spectrumFigure } = await import("@pkg/plot");
  const svg =
    result.kind === "fold" ? foldFigure(result.data, { title }) : spectrumFigure(result.data, { title });
  if (extensionOf(path) === ".svg") return new TextEncoder().encode(svg);
  return (await import("@pkg/plot/node")).renderPng(svg);
}

/** Paths as the pipeline takes them: the data files, which it writes itself, and the figures. */
export function sortOutputs(paths: readonly string[]) {
  return {
    outputs: paths.filter((path) => !isFigure(path)),
    extras: paths
      .filter(isFigure)
      .map((path) => ({ path, render: (result: Result) => renderFigure(result, path) })),
  };
}
