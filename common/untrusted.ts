/**
 * A view of a message in which every BigInt reads as null. Validators print the values that they refuse, and printing
 * a BigInt of a few megabytes takes minutes. The view is lazy, so keys that nobody reads cost nothing.
 */
export function withoutBigInts(value: unknown): unknown {
  if (typeof value === 'bigint') return null;
  const isPlain = typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  return isPlain
    ? new Proxy({}, { has: (_, key) => key in value, get: (_, key) => withoutBigInts(Reflect.get(value, key)) })
    : value;
}
