import type { Answer, Held } from '../../model/answer.js';

/**
 * An answer that this node put together for its cache. No origin signed it, so it is never sent or stored: its
 * parts are. An entry that is just one origin's answer holds that answer itself.
 */
export interface ComposedAnswer extends Answer {
  /** At most one for each origin, each under its own signature and expiry. */
  readonly parts: readonly Held[];
}

export function isComposed(answer: Answer): answer is ComposedAnswer {
  return 'parts' in answer;
}

export function partsOf({ answer, freshUntil }: Held): readonly Held[] {
  return isComposed(answer) ? answer.parts : [{ answer, freshUntil }];
}
