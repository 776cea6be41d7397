const SLAB_BYTES = 16 * 1024;
const MAX_POOLED_BYTES = SLAB_BYTES / 4;

let slab = new ArrayBuffer(SLAB_BYTES);
let usedBytes = 0;

/** Zeroed bytes for a frame. Small ones are cut from a shared slab, since an ArrayBuffer of its own is slow to make. */
export function allocate(length: number): Uint8Array {
  if (length > MAX_POOLED_BYTES) return new Uint8Array(length);
  if (usedBytes + length > SLAB_BYTES) {
    slab = new ArrayBuffer(SLAB_BYTES);
    usedBytes = 0;
  }
  usedBytes += length;
  return new Uint8Array(slab, usedBytes - length, length);
}
