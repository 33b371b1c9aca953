import { LimitError } from "@pkg/core";
import { builds } from "../generated/filterbank.js";
import { instantiate } from "../wasm.js";

type Kernel = (...values: number[]) => void;

/** The exports of assembly/filterbank, where the arguments are described. */
type Kernels = Record<
  | "descend"
  | "gatherFloats"
  | "unpackComplex"
  | "unpackLanes"
  | "unpackHalves"
  | "unpackQuads"
  | "fold"
  | "discount"
  | "moments",
  Kernel
> & { heapBase(): number; memory: WebAssembly.Memory };

const PAGE = 65536;
/** A little under the 4 GiB that WebAssembly can address, so that no end pointer wraps. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;

/** A WebAssembly instance and its memory. `allocate` makes earlier views stale, so take them afresh. */
export class Machine {
  readonly kernels: Kernels;
  f32: Float32Array;
  f64: Float64Array;
  /** The end of what is allocated; setting it back frees what came after. */
  top: number;

  constructor() {
    const kernels = instantiate<Kernels>(builds);
    if (!kernels)
      throw new LimitError("Dedispersion needs WebAssembly SIMD, which this JavaScript engine lacks.");
    this.kernels = kernels;
    this.top = kernels.heapBase();
    this.f32 = new Float32Array(kernels.memory.buffer);
    this.f64 = new Float64Array(kernels.memory.buffer);
  }

  /** The address of `bytes` bytes, on a cache line. */
  allocate(bytes: number): number {
    const { memory } = this.kernels;
    const address = Math.ceil(this.top / 64) * 64;
    const needed = address + bytes;
    if (needed > memory.buffer.byteLength) {
      try {
        if (needed > MAX_BYTES) throw new RangeError("beyond the address space");
        memory.grow(Math.ceil((needed - memory.buffer.byteLength) / PAGE));
      } catch (cause) {
        throw new LimitError(
          `The filterbank and its profiles need ${Math.ceil(needed / 2 ** 20)} MiB, which WebAssembly cannot give.`,
          { cause },
        );
      }
      this.f32 = new Float32Array(memory.buffer);
      this.f64 = new Float64Array(memory.buffer);
    }
    this.top = needed;
    return address;
  }
}
