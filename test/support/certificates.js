/** Throwaway certificate authorities, made by openssl. */
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { needs, succeeds } from "./needs.js";

export const needsOpenssl = () => needs("openssl", succeeds("openssl", "version"));

/** Each certificate is NAME.crt and NAME.key in the folder, and is valid for 127.0.0.1. */
export function authority(folder, name) {
  const openssl = (line) => execFileSync("openssl", line.split(" "), { cwd: folder, stdio: "pipe" });
  const make = (subject, more) => {
    const files = `-keyout ${subject}.key -out ${subject}.crt`;
    openssl(
      `req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${subject} ${files}${more}`,
    );
    const [cert, key] = ["crt", "key"].map((ending) => readFileSync(join(folder, `${subject}.${ending}`), "utf8"));
    return { cert, key };
  };
  const leaf = "-addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
  writeFileSync(join(folder, `${name}.index`), "");
  writeFileSync(
    join(folder, `${name}.cnf`),
    `[ca]\ndefault_ca=own\n[own]\ndatabase=${name}.index\ndefault_md=sha256\n`,
  );
  const signing = `ca -config ${name}.cnf -cert ${name}.crt -keyfile ${name}.key`;
  return {
    cert: make(name, "").cert,
    issue: (subject) => make(subject, ` -CA ${name}.crt -CAkey ${name}.key ${leaf}`),
    /** Writes the list to NAME.crl. */
    revoke(subject) {
      openssl(`${signing} -revoke ${subject}.crt`);
      openssl(`${signing} -gencrl -crldays 2 -out ${name}.crl`);
    },
  };
}
