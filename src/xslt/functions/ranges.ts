/** Ranges of code points, each as its first and last. */
export type Ranges = readonly (readonly number[])[];

/** Reads "41-5A 5F". */
export const ranges = (list: string): Ranges =>
  list.split(" ").map((range) => {
    const [first, last = first] = range.split("-");
    return [Number.parseInt(first, 16), Number.parseInt(last, 16)];
  });
