import { InputError } from '../model/errors.js';
import type { Beliefs } from '../rules/assessment.js';

export function addBelief(text: string, earlier: Beliefs = {}): Beliefs {
  const [, name, value = ''] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!name) throw new InputError(`"${text}" is not a belief; write one such as battery=40 or metered=true`);
  const typed = /^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(value);
  return { ...earlier, [name]: typed ? (JSON.parse(value) as number | boolean) : value };
}
