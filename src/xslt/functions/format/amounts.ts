/** Pictures such as `0.00`, for positive doubles below a million: a whole number, and an ending from a table. */

const SMALL = Array.from({ length: 1000 }, (_, value) => String(value));
const PADDED = SMALL.map((digits) => digits.padStart(3, "0"));

export class Amounts {
  /** `endings` has what follows the whole number, for each fraction in turn. `inFull` formats any value. */
  constructor(
    readonly endings: readonly string[],
    private readonly compat: boolean,
    readonly inFull: (value: number) => string,
  ) {}

  /** The value in units of the picture's last place, or -1 if it needs `inFull`. */
  units(value: number): number {
    const scaled = value * this.endings.length;
    // Past 1.0, what is near a half needs its exact digits.
    const plain = value > 0 && value < 999_999 && (this.compat || Math.abs(scaled - Math.floor(scaled) - 0.5) > 1e-3);
    return plain ? (scaled + 0.5) | 0 : -1;
  }

  format(value: number): string {
    const units = this.units(value);
    if (units < 0) return this.inFull(value);
    const { endings } = this;
    const whole = (units / endings.length) | 0;
    const thousands = (whole / 1000) | 0;
    const digits = thousands === 0 ? SMALL[whole] : SMALL[thousands] + PADDED[whole - 1000 * thousands];
    return digits + endings[units - whole * endings.length];
  }
}
