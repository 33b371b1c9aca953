// In-place decimation in frequency. Each pass splits blocks of points into `radix` parts, `gap` bytes apart,
// and reads radix − 1 twiddles (cosine, sine) for each butterfly. The output is in digit-reversed order.
import { add, addProduct, im, mul, POINT, put, re, sub, subProduct } from "./point";

/** Blocks up to this many bytes stay in the first-level cache, and are finished pass by pass. */
const CACHED: usize = 32768;

// @inline
function putTurned(at: usize, real: v128, imag: v128, twiddle: usize): void {
  const cos = v128.load32_splat(twiddle);
  const sin = v128.load32_splat(twiddle, 4);
  put(at, subProduct(mul(real, cos), imag, sin), addProduct(mul(imag, cos), real, sin));
}

function radix2(start: usize, end: usize, gap: usize, twiddles: usize): void {
  for (let a = start; a < end; a += gap) {
    for (let w = twiddles, stop = a + gap; a < stop; a += POINT, w += 8) {
      const b = a + gap;
      const diffRe = sub(re(a), re(b));
      const diffIm = sub(im(a), im(b));
      put(a, add(re(a), re(b)), add(im(a), im(b)));
      putTurned(b, diffRe, diffIm, w);
    }
  }
}

function radix3(start: usize, end: usize, gap: usize, twiddles: usize): void {
  const half = f32x4.splat(0.5);
  const sin = f32x4.splat(<f32>(Math.sqrt(3) / 2));
  for (let a = start; a < end; a += gap * 2) {
    for (let w = twiddles, stop = a + gap; a < stop; a += POINT, w += 16) {
      const b = a + gap;
      const c = b + gap;
      const sumRe = add(re(b), re(c));
      const sumIm = add(im(b), im(c));
      const sideRe = mul(sin, sub(im(b), im(c)));
      const sideIm = mul(sin, sub(re(c), re(b)));
      const midRe = subProduct(re(a), half, sumRe);
      const midIm = subProduct(im(a), half, sumIm);
      put(a, add(re(a), sumRe), add(im(a), sumIm));
      putTurned(b, add(midRe, sideRe), add(midIm, sideIm), w);
      putTurned(c, sub(midRe, sideRe), sub(midIm, sideIm), w + 8);
    }
  }
}

// @inline
export function butterfly4(a: usize, gap: usize, w: usize, turned: bool): void {
  const b = a + gap;
  const c = b + gap;
  const d = c + gap;
  const evenSumRe = add(re(a), re(c));
  const evenDiffRe = sub(re(a), re(c));
  const oddSumRe = add(re(b), re(d));
  const oddDiffRe = sub(re(b), re(d));
  const evenSumIm = add(im(a), im(c));
  const evenDiffIm = sub(im(a), im(c));
  const oddSumIm = add(im(b), im(d));
  const oddDiffIm = sub(im(b), im(d));
  put(a, add(evenSumRe, oddSumRe), add(evenSumIm, oddSumIm));
  if (turned) {
    putTurned(c, sub(evenSumRe, oddSumRe), sub(evenSumIm, oddSumIm), w + 8);
    putTurned(b, add(evenDiffRe, oddDiffIm), sub(evenDiffIm, oddDiffRe), w);
    putTurned(d, sub(evenDiffRe, oddDiffIm), add(evenDiffIm, oddDiffRe), w + 16);
  } else {
    put(c, sub(evenSumRe, oddSumRe), sub(evenSumIm, oddSumIm));
    put(b, add(evenDiffRe, oddDiffIm), sub(evenDiffIm, oddDiffRe));
    put(d, sub(evenDiffRe, oddDiffIm), add(evenDiffIm, oddDiffRe));
  }
}

// @inline
function blocksOf4(start: usize, end: usize, gap: usize, twiddles: usize): void {
  for (let a = start; a < end; a += gap * 3) {
    const stop = a + gap;
    // The first butterfly of a block has twiddles of 1.
    butterfly4(a, gap, 0, false);
    a += POINT;
    for (let w = twiddles + 24; a < stop; a += POINT, w += 24) butterfly4(a, gap, w, true);
  }
}

/** The last passes have the same gaps at most lengths. As constants, those fold into the loads and stores. */
function radix4(start: usize, end: usize, gap: usize, twiddles: usize): void {
  if (gap === 32) for (let a = start; a < end; a += 128) butterfly4(a, 32, 0, false);
  else if (gap === 128) blocksOf4(start, end, 128, twiddles);
  else if (gap === 512) blocksOf4(start, end, 512, twiddles);
  else blocksOf4(start, end, gap, twiddles);
}

function radix5(start: usize, end: usize, gap: usize, twiddles: usize): void {
  const cos1 = f32x4.splat(0.309017);
  const cos2 = f32x4.splat(-0.809017);
  const sin1 = f32x4.splat(0.95105654);
  const sin2 = f32x4.splat(0.58778524);
  for (let a = start; a < end; a += gap * 4) {
    for (let w = twiddles, stop = a + gap; a < stop; a += POINT, w += 32) {
      const b = a + gap;
      const c = b + gap;
      const d = c + gap;
      const e = d + gap;
      const outerSumRe = add(re(b), re(e));
      const innerSumRe = add(re(c), re(d));
      const outerDiffRe = sub(re(b), re(e));
      const innerDiffRe = sub(re(c), re(d));
      const outerSumIm = add(im(b), im(e));
      const innerSumIm = add(im(c), im(d));
      const outerDiffIm = sub(im(b), im(e));
      const innerDiffIm = sub(im(c), im(d));
      const nearRe = addProduct(addProduct(re(a), cos1, outerSumRe), cos2, innerSumRe);
      const nearIm = addProduct(addProduct(im(a), cos1, outerSumIm), cos2, innerSumIm);
      const farRe = addProduct(addProduct(re(a), cos2, outerSumRe), cos1, innerSumRe);
      const farIm = addProduct(addProduct(im(a), cos2, outerSumIm), cos1, innerSumIm);
      put(a, add(re(a), add(outerSumRe, innerSumRe)), add(im(a), add(outerSumIm, innerSumIm)));
      const nearX = addProduct(mul(sin1, outerDiffIm), sin2, innerDiffIm);
      const nearY = addProduct(mul(sin1, outerDiffRe), sin2, innerDiffRe);
      putTurned(b, add(nearRe, nearX), sub(nearIm, nearY), w);
      putTurned(e, sub(nearRe, nearX), add(nearIm, nearY), w + 24);
      const farX = subProduct(mul(sin2, outerDiffIm), sin1, innerDiffIm);
      const farY = subProduct(mul(sin2, outerDiffRe), sin1, innerDiffRe);
      putTurned(c, add(farRe, farX), sub(farIm, farY), w + 8);
      putTurned(d, sub(farRe, farX), add(farIm, farY), w + 16);
    }
  }
}

/** Runs one pass over blocks of `block` bytes, and returns the size of the parts. */
function pass(start: usize, end: usize, block: usize, stage: usize): usize {
  const radix = load<usize>(stage);
  const twiddles = load<usize>(stage, 4);
  const gap = block / radix;
  if (radix === 4) radix4(start, end, gap, twiddles);
  else if (radix === 2) radix2(start, end, gap, twiddles);
  else if (radix === 3) radix3(start, end, gap, twiddles);
  else radix5(start, end, gap, twiddles);
  return gap;
}

/** The forward transform of `size` bytes of points. `stage` lists a radix and a twiddle table for each pass. */
export function transform(start: usize, size: usize, stage: usize): void {
  const end = start + size;
  if (size <= CACHED) {
    for (let block = size; block > POINT; stage += 8) block = pass(start, end, block, stage);
    return;
  }
  const part = pass(start, end, size, stage);
  for (let at = start; at < end; at += part) transform(at, part, stage + 8);
}
