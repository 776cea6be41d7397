import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DEFAULT_RULES } from '../../src/rules/default-rules.js';

test('the published copy of the default rules is the one in force', () => {
  expect(JSON.parse(readFileSync('profiles/rules/default.json', 'utf8'))).toEqual(DEFAULT_RULES);
});
