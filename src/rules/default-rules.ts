/** Every rule set starts with these. `profiles/rules/default.json` is a copy for people to read and adapt. */
export const DEFAULT_RULES = {
  version: 1,
  rules: [
    {
      name: 'running now',
      conditions: { all: [{ fact: 'active', operator: 'equal', value: true }] },
      event: { type: 'utility', params: { value: 10 } },
    },
    {
      name: 'nearness in time',
      conditions: { all: [{ fact: 'active', operator: 'equal', value: false }] },
      event: { type: 'utility', params: { value: { fact: 'nearness' } } },
    },
    {
      name: 'at its place',
      conditions: {
        all: [
          { fact: 'active', operator: 'equal', value: false },
          { fact: 'atPlace', operator: 'equal', value: true },
        ],
      },
      event: { type: 'utility', params: { add: 1.5 } },
    },
    {
      name: 'liked',
      conditions: { all: [{ fact: 'liked', operator: 'equal', value: true }] },
      event: { type: 'utility', params: { add: 2 } },
    },
    {
      name: 'disliked',
      conditions: { all: [{ fact: 'disliked', operator: 'equal', value: true }] },
      event: { type: 'utility', params: { add: -3 } },
    },
    {
      name: 'starts soon',
      conditions: { all: [{ fact: 'minutesToStart', operator: 'lessThanInclusive', value: 15 }] },
      event: { type: 'prefetch' },
    },
    {
      name: 'has started',
      conditions: { all: [{ fact: 'active', operator: 'equal', value: true }] },
      event: { type: 'prefetch' },
    },
    {
      name: 'low battery',
      conditions: {
        all: [
          { fact: 'battery', operator: 'lessThan', value: 20 },
          { fact: 'charging', operator: 'notEqual', value: true },
        ],
      },
      event: { type: 'hold' },
    },
    {
      name: 'metered link',
      conditions: { all: [{ fact: 'metered', operator: 'equal', value: true }] },
      event: { type: 'hold' },
    },
  ],
};
