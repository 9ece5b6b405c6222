/** The one gate between a stylesheet and the file system, for both engines. */
import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { XsltError } from "./errors.js";

/** Follows links as far as the path exists, so that a refusal does not tell whether a file outside is there. */
function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    const parent = dirname(path);
    return parent === path ? path : join(realPath(parent), basename(path));
  }
}

const isInside = (path: string, folder: string): boolean =>
  path.startsWith(folder.endsWith(sep) ? folder : folder + sep);

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * The path that an absolute URI names, if it is allowed. The check compares real paths, so that a link cannot lead
 * out of the folders. The path returned is as written, so that it still holds when a ConfigMap's links are swapped.
 */
export function allowedPath(uri: string, allowedFolders?: readonly string[]): string {
  let path: string;
  try {
    const url = new URL(uri);
    // On Windows a host would name a network share.
    if (url.host !== "") throw new TypeError();
    path = resolve(fileURLToPath(url));
  } catch {
    throw new XsltError("FODC0002", `${uri} is not a local file`, {
      hint: "Stylesheets never use the network. Keep a copy beside the stylesheet, and name it by a relative path.",
    });
  }
  if (allowedFolders !== undefined) {
    const real = realPath(path);
    if (!allowedFolders.some((folder) => isInside(real, realPath(resolve(folder))))) {
      throw new XsltError("FODC0002", `${path} is outside the folders that this stylesheet may read`, {
        hint: "Move the file beside the stylesheet, or allow its folder in the config.",
      });
    }
  }
  return path;
}

/** As `allowedPath`, for a regular file that exists. */
export function resolveLocalFile(uri: string, allowedFolders?: readonly string[]): string {
  const path = allowedPath(uri, allowedFolders);
  if (!isFile(path)) throw new XsltError("FODC0002", `there is no file ${path}`);
  return path;
}
