/** Inputs that once broke a target, as Latin-1 text. */
export const FINDS = {
  xml: [],
  xpath: [],
  multipart: [],
  envelope: [],
};
