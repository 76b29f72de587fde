const SLAB_LENGTH = 8192;
/** Shorter arrays live on the JavaScript heap, where they are cheap already. */
const SHORTEST_CARVED = 9;

let slab = new ArrayBuffer(0);
let used = SLAB_LENGTH;

/**
 * A new array of zeros, carved from a larger buffer: each buffer of its own would cost a system allocation and a
 * finaliser, which outweigh the arithmetic of a small problem. Never send one to another thread, or keep it for long.
 */
export function zeros(length: number): Float64Array {
  if (length < SHORTEST_CARVED || length > SLAB_LENGTH / 4) return new Float64Array(length);
  if (used + length > SLAB_LENGTH) {
    slab = new ArrayBuffer(SLAB_LENGTH * Float64Array.BYTES_PER_ELEMENT);
    used = 0;
  }
  used += length;
  return new Float64Array(slab, (used - length) * Float64Array.BYTES_PER_ELEMENT, length);
}
