const MOST_KEYS = 200;
const LONGEST_KEY = 4096;

/** Keeps what `make` gave for the latest few keys. Keys may come from messages, so the table is bounded. */
export function remember<Value>(table: Map<string, Value>, key: string, make: () => Value): Value {
  let value = table.get(key);
  if (value === undefined) {
    value = make();
    if (table.size >= MOST_KEYS) table.delete(table.keys().next().value!);
    if (key.length <= LONGEST_KEY) table.set(key, value);
  }
  return value;
}
