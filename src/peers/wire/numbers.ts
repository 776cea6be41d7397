// Big-endian numbers in byte arrays. A DataView for each frame would cost more than the frame.

export const UINT32_BYTES = 4;
export const FLOAT64_BYTES = 8;

const floatView = new DataView(new ArrayBuffer(FLOAT64_BYTES));
const floatBytes = new Uint8Array(floatView.buffer);

export function readUint32(bytes: Uint8Array, at: number): number {
  let value = 0;
  for (let index = 0; index < UINT32_BYTES; index++) value = value * 256 + (bytes[at + index] as number);
  return value;
}

/** Returns the offset after it. */
export function writeUint32(bytes: Uint8Array, at: number, value: number): number {
  bytes[at] = value >>> 24;
  bytes[at + 1] = value >>> 16;
  bytes[at + 2] = value >>> 8;
  bytes[at + 3] = value;
  return at + UINT32_BYTES;
}

export function readFloat64(bytes: Uint8Array, at: number): number {
  floatBytes.set(bytes.subarray(at, at + FLOAT64_BYTES));
  return floatView.getFloat64(0);
}

/** Returns the offset after it. */
export function writeFloat64(bytes: Uint8Array, at: number, value: number): number {
  floatView.setFloat64(0, value);
  bytes.set(floatBytes, at);
  return at + FLOAT64_BYTES;
}
