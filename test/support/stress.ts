/**
 * Runs in the library app's page, on a mounted canvas of the probe's "animate" mode, which fills each frame with its
 * number. It pans and resizes at random, and reads every frame back from the memory that it was presented from.
 */
export async function stress({ frames, transport, largest, resizeChance = 0.2, seed = 1 }) {
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  const result = { frames: 0, torn: 0, resizes: 0, errors, transports: [] };
  let width = 0;
  window.onPresent = (frame) => {
    const pixels = new Uint32Array(canvas.readRegion().data.buffer);
    const { number } = frame;
    const stamp = (0xff000000 | ((number & 0xff) << 16) | (number & 0xff00) | ((number >> 16) & 0xff)) >>> 0;
    result.frames++;
    if (pixels.length !== frame.width * frame.height || !pixels.every((pixel) => pixel === stamp)) result.torn++;
    if (frame.width !== width) result.resizes++;
    width = frame.width;
    if (!result.transports.includes(canvas.status.transport.kind)) result.transports.push(canvas.status.transport.kind);
  };
  let bufferCount = 2;
  while (result.frames < frames) {
    canvas.command({ type: 'pan', dx: random() * 20 - 10, dy: random() * 20 - 10 });
    if (random() < resizeChance) {
      if (random() < 0.1) bufferCount = 1 + Math.floor(random() * 3);
      const style = { width: 1 + Math.floor(random() * largest), height: 1 + Math.floor(random() * largest) };
      mount({ renderer: 'animate', transport, bufferCount, style });
    }
    await nextDisplayFrame();
  }
  window.onPresent = undefined;
  return result;
}
