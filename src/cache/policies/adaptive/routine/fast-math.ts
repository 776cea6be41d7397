// The routine takes a few thousand logarithms a request and needs three digits of each. Tables are quicker than
// Math.log, by far, and than Math.exp.

const float = new Float32Array(1);
const bits = new Int32Array(float.buffer);
const LOG_STEPS = 1024;
const LOGS = Float32Array.from({ length: LOG_STEPS }, (_, step) => Math.log(1 + (step + 0.5) / LOG_STEPS));

/** The natural logarithm of a positive number, within 0.0005. */
export function log(x: number): number {
  float[0] = x;
  const word = bits[0] as number;
  return ((word >> 23) - 127) * Math.LN2 + (LOGS[(word >> 13) & (LOG_STEPS - 1)] as number);
}

const REACH = 64;
const EXP_STEPS = 32;
const EXPS = Float32Array.from({ length: 2 * REACH * EXP_STEPS + 1 }, (_, step) =>
  Math.exp(step / EXP_STEPS - REACH),
);

/** e to the power x, within 0.05%, with x held to ±64. */
export function exp(x: number): number {
  const scaled = ((x > -REACH ? Math.min(x, REACH) : -REACH) + REACH) * EXP_STEPS;
  const step = scaled | 0;
  return (EXPS[step] as number) * (1 + (scaled - step) / EXP_STEPS);
}
