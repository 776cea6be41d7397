/** A 32-bit FNV-1a hash, two characters a step, with a final mix. */
export function hashKey(key: string): number {
  let hash = key.length;
  for (let index = key.length - 1; index >= 0; index -= 2) {
    hash = Math.imul(
      hash ^ (key.charCodeAt(index) | (key.charCodeAt(index > 0 ? index - 1 : 0) << 16)),
      0x9e3779b1,
    );
    hash ^= hash >>> 15;
  }
  return hash;
}
