/**
 * libxml2-wasm works out a path for every error, and each path counts the element's siblings. A batch with the same
 * slip in every record would take minutes to refuse. It has no option to stop early, so this cuts the work short.
 */
import { XmlErrorStruct } from "libxml2-wasm/lib/libxml2.mjs";

/** Does `work`, in which only the first `count` errors get a message and a path. */
export function describingFirst(count: number, work: () => void): void {
  const { message, node } = XmlErrorStruct;
  let seen = 0;
  XmlErrorStruct.message = (error) => (++seen > count ? "" : message(error));
  XmlErrorStruct.node = (error) => (seen > count ? 0 : node(error));
  try {
    work();
  } finally {
    Object.assign(XmlErrorStruct, { message, node });
  }
}
