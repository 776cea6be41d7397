import { fileNameOf } from '../formats/file-name.js';
import { MiB } from '../model/limits.js';
import { DP, literal, type Quad, SCHEMA, textOf, XSD } from '../model/terms.js';
import { fromBase64, toBase64 } from '../util/bytes.js';
import { iriPart } from './iri-part.js';

/** Base64 adds a third, and the answer must stay within its own limit. */
export const MAX_MEDIA_BYTES = 90 * MiB;

const BYTES = `${DP}bytes`;
const BASE64 = `^^${XSD}base64Binary`;
const MEDIA_TYPES = new Map(
  Object.entries({
    '.mp4': 'video/mp4',
    '.m4v': 'video/mp4',
    '.webm': 'video/webm',
    '.mkv': 'video/x-matroska',
    '.mov': 'video/quicktime',
    '.avi': 'video/x-msvideo',
    '.mp3': 'audio/mpeg',
    '.m4a': 'audio/mp4',
    '.ogg': 'audio/ogg',
    '.opus': 'audio/ogg',
    '.flac': 'audio/flac',
    '.wav': 'audio/wav',
    '.jpg': 'image/jpeg',
    '.jpeg': 'image/jpeg',
    '.png': 'image/png',
    '.gif': 'image/gif',
    '.webp': 'image/webp',
    '.pdf': 'application/pdf',
    '.epub': 'application/epub+zip',
    '.zip': 'application/zip',
    '.bin': 'application/octet-stream',
  }),
);

export function mediaTypeOf(file: string): string | undefined {
  return MEDIA_TYPES.get(/(?<=.)\.\w+$/.exec(fileNameOf(file))?.[0].toLowerCase() ?? '');
}

/** `talk.mp4` becomes the subject `dp:media/talk.mp4`. */
export function mediaQuads(bytes: Uint8Array, file: string, mediaType: string): Quad[] {
  const subject = `${DP}media/${iriPart(fileNameOf(file))}`;
  return [
    [subject, `${SCHEMA}name`, literal(fileNameOf(file))],
    [subject, `${SCHEMA}encodingFormat`, literal(mediaType)],
    [subject, `${SCHEMA}contentSize`, literal(bytes.length)],
    [subject, BYTES, literal(toBase64(bytes)) + BASE64],
  ];
}

/** The content of each media file in an answer. */
export function mediaIn(quads: readonly Quad[]): Uint8Array[] {
  return quads.filter((quad) => quad[1] === BYTES).map((quad) => fromBase64(textOf(quad[2])));
}
