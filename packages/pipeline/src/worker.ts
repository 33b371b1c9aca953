import { fileSource } from "@pkg/core/node";
import { kTransferable, kValue, Tinypool } from "tinypool";
import type { WorkerData } from "./node/threads.js";
import { type Piece, pieceRunner, transferables } from "./run/pieces.js";

const { paths, job }: WorkerData = Tinypool.workerData;
const run = pieceRunner(fileSource(paths), job);

export default async function runPiece(piece: Piece): Promise<unknown> {
  const reply = await run(piece);
  return Tinypool.move({ [kTransferable]: transferables(reply), [kValue]: reply });
}
