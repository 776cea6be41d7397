import { Mime } from 'mime/lite';
import standardTypes from 'mime/types/standard.js';
import { fileNameOf } from './file-name.js';

const UNKNOWN = 'application/octet-stream';
const OFFICE = 'application/vnd.openxmlformats-officedocument';
const OPEN_DOCUMENT = 'application/vnd.oasis.opendocument';

/** What people carry and the library's standard types lack. Its full list would add 7 kB to a browser's download. */
const MORE_TYPES = {
  'application/gzip': ['tgz'],
  'application/vnd.apple.pkpass': ['pkpass'],
  'application/vnd.ms-excel': ['xls'],
  'application/vnd.ms-powerpoint': ['ppt'],
  [`${OFFICE}.presentationml.presentation`]: ['pptx'],
  [`${OFFICE}.spreadsheetml.sheet`]: ['xlsx'],
  [`${OFFICE}.wordprocessingml.document`]: ['docx'],
  [`${OPEN_DOCUMENT}.presentation`]: ['odp'],
  [`${OPEN_DOCUMENT}.spreadsheet`]: ['ods'],
  [`${OPEN_DOCUMENT}.text`]: ['odt'],
  'audio/flac': ['flac'],
  'image/vnd.dwg': ['dwg'],
  'image/vnd.dxf': ['dxf'],
  'image/x-icon': ['ico'],
  'text/vcard': ['vcf'],
  'video/mp4': ['m4v'],
  'video/x-matroska': ['mkv'],
  'video/x-msvideo': ['avi'],
  // It is seldom the video that the library takes it for.
  [UNKNOWN]: ['ts'],
};

const types = new Mime(standardTypes).define(MORE_TYPES, true);

/** The type follows from the name, so a peer has no say in how a browser treats the bytes beyond that. */
export function mediaTypeOfPath(path: string): string {
  const name = fileNameOf(path);
  // The library would take a file called "html" for a page.
  return (name.includes('.') && types.getType(name)) || UNKNOWN;
}
