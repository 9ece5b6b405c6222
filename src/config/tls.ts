/** What TLS toward clients and toward back ends have in common. */
import { X509Certificate } from "node:crypto";
import { createSecureContext, type SecureContext, type SecureContextOptions } from "node:tls";
import type { Place } from "./place.js";

/** The contents of the files that these keys name. */
export const readPemFiles = <Key extends string>(
  settings: Partial<Record<NoInfer<Key>, string>>,
  keys: Key[],
  place: Place,
) => keys.map((key) => (settings[key] === undefined ? undefined : place.at(key).read(settings[key])));

export function secureContextOf(options: SecureContextOptions, place: Place): SecureContext | undefined {
  try {
    // Node takes a `ca` that holds no certificate without a word, and then refuses every peer.
    if (Buffer.isBuffer(options.ca)) new X509Certificate(options.ca);
    return createSecureContext(options);
  } catch (error) {
    const hint = "The files must be PEM, the key must be the certificate's, and an encrypted key needs `passphrase`.";
    return place.problem(`cannot be used: ${(error as Error).message}`, hint);
  }
}
