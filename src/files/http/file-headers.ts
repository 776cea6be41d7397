import { nameOf } from '../content/paths.js';

const NO_FRAMES = "frame-ancestors 'none'";
/** An origin of its own and no scripts, so that a peer's page can do nothing in this server's name. */
const DOCUMENT_POLICY = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; ${NO_FRAMES}; sandbox allow-downloads`;
/** The browser's own player asks for ranges, which the server refuses to any other origin. */
const MEDIA_POLICY = `default-src 'none'; style-src 'unsafe-inline'; img-src 'self'; media-src 'self'; ${NO_FRAMES}; sandbox allow-same-origin allow-downloads`;

export interface ServedFile {
  readonly path: string;
  readonly mediaType: string;
  readonly modifiedAt: number;
  readonly checkedAt: number;
  readonly stale: boolean;
  readonly source: string;
  readonly conflicts: readonly string[];
  readonly files: readonly { readonly executable: boolean }[];
}

/** The path as it goes into a link. */
export function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}

export function fileRoute(path: string): string {
  return `/v1/files/${encodePath(path)}`;
}

function policyFor(mediaType: string): string {
  // Chromium's viewer does not start under any sandbox. It runs a PDF in an origin of its own.
  if (mediaType === 'application/pdf') return NO_FRAMES;
  return /^(audio|video|image)\/(?!svg)/.test(mediaType) ? MEDIA_POLICY : DOCUMENT_POLICY;
}

function contentTypeOf(mediaType: string): string {
  // A page names its own character set. A script or a style goes as text, so that no page can load it.
  if (!mediaType.startsWith('text/') || mediaType === 'text/html') return mediaType;
  return `${/javascript|css/.test(mediaType) ? 'text/plain' : mediaType}; charset=utf-8`;
}

/** Where a copy came from, and how old it is. */
export function ageHeaders(copy: Pick<ServedFile, 'stale' | 'checkedAt' | 'source'>): Record<string, string> {
  return {
    'daypack-stale': String(copy.stale),
    'daypack-checked': new Date(copy.checkedAt).toUTCString(),
    'daypack-source': copy.source,
  };
}

/** The headers with which a file is handed to a browser: what it is, how old, and that it may not run. */
export function fileHeaders(file: ServedFile): Record<string, string> {
  const name = encodeURIComponent(nameOf(file.path)).replace(
    /['()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16)}`,
  );
  return {
    'content-type': contentTypeOf(file.mediaType),
    'content-disposition': `inline; filename*=UTF-8''${name}`,
    'content-security-policy': policyFor(file.mediaType),
    'x-content-type-options': 'nosniff',
    'last-modified': new Date(file.modifiedAt).toUTCString(),
    ...ageHeaders(file),
    'daypack-executable': String(file.files[0]?.executable ?? false),
    'daypack-conflict': String(file.conflicts.length > 0),
  };
}
