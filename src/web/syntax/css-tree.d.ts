// @types/css-tree describes only the whole package, which loads every property's grammar. Its tokenizer is enough.
declare module 'css-tree/tokenizer' {
  export function tokenize(source: string, onToken: (type: number, start: number, end: number) => void): void;
  export const tokenTypes: Readonly<
    Record<
      | 'AtKeyword'
      | 'Function'
      | 'LeftCurlyBracket'
      | 'LeftParenthesis'
      | 'RightParenthesis'
      | 'Semicolon'
      | 'String'
      | 'Url',
      number
    >
  >;
}

declare module 'css-tree/utils' {
  export const string: { decode(token: string): string; encode(text: string): string };
  export const url: { decode(token: string): string; encode(text: string): string };
}
