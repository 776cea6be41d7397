/** The last part of a path, whether it is written with `/` or `\`. */
export function fileNameOf(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** In lower case, without the dot or a final `.gz`: `Stops.CSV.gz` gives `csv`. Empty if there is none. */
export function extensionOf(path: string): string {
  return /\.(\w+)(\.gz)?$/i.exec(path)?.[1]?.toLowerCase() ?? '';
}
