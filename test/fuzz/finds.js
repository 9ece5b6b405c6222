/** Inputs that once broke a target, as Latin-1 text. */
export const FINDS = {
  xml: ['<p:a xmlns:p="\xef\xbb\xbf"/>'],
  xpath: [],
  multipart: [],
  envelope: [],
};
