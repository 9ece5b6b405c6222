/** The part of SaxonJS's documented API that we use. */
declare module "saxon-js" {
  export interface XError extends Error {
    /** `Q{namespace}name`, or a W3C code alone. */
    readonly code?: unknown;
    readonly xsltLineNr?: number | string;
    readonly errorObject?: unknown;
  }

  const SaxonJS: {
    transform(options: Record<string, unknown>, execution: "sync"): { principalResult: string | null };
    serialize(value: unknown, parameters: Record<string, unknown>): string;
    atom(value: string | number | boolean, type?: string): unknown;
    XPath: { evaluate(xpath: string, context: unknown, options?: Record<string, unknown>): unknown };
  };
  export default SaxonJS;
}
