import { escapeHtml } from '../../util/html.js';

/** An element that holds text. */
export function element(name: string, text: string | number): string {
  return `<${name}>${escapeHtml(text)}</${name}>`;
}
