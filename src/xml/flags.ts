/** The kinds of node, and the bits of `XmlNode.flags`. */

export const ELEMENT = 1;
export const ATTRIBUTE = 2;
export const TEXT = 3;
export const PI = 7;
export const COMMENT = 8;
export const DOCUMENT = 9;
export const NAMESPACE = 13;

/** More children, or more of this text, may still arrive. */
export const OPEN = 1;
/** The element's only child is the text in its own `data`. */
export const LEAF = 2;
/** The range holds references or line ends to normalise, or a character that output must escape. */
export const ESCAPED = 4;
/** The range holds bytes outside ASCII. */
export const WIDE = 8;
/** The text came in pieces, which are its children. */
export const PIECES = 16;
/** The text is to be written with escaping disabled. */
export const RAW = 32;
/** The stylesheet has relied on the element getting no more children of some name. */
export const PROMISED = 64;
/** A running total was started at this node. */
export const TALLIED = 128;
/** Released siblings stood just before this node. */
export const GAP = 256;
/** The element or document is too large to transform in one go. */
export const LARGE = 512;
/** The document will get no further element. */
export const ROOTED = 1024;
/** The document was read from XML, not built by a stylesheet. */
export const PARSED = 8192;
/** The document is the one being transformed. */
export const PRINCIPAL = 16384;
/** Scratch marks of a release in progress: the node stays, and so does all below it. */
export const KEPT = 2048;
export const KEPT_WHOLE = 4096;
/** The rest of a LEAF's flags say how much later its text comes in document order. */
export const TEXT_ORDER_SHIFT = 15;
