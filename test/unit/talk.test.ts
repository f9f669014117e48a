import { NativeRenderer } from 'pixelpane/main';
import { describe, expect, onTestFinished, test } from 'vitest';
import { probe, talker } from '../support/renderers.ts';

const text = (bytes) => Buffer.from(bytes).toString();
const word = (bytes) => Buffer.from(bytes).readUInt32LE();

describe.each([false, true])('a renderer with isolated: %s', (isolated) => {
  async function start(source = talker()) {
    const renderer = new NativeRenderer({ ...source, isolated });
    const heard = [];
    onTestFinished(() => renderer.dispose());
    renderer.onMessage((name, data) => heard.push({ name, data }));
    const info = await renderer.init();
    renderer.createCanvas(200, 100);
    return { renderer, heard, info };
  }

  test('answers questions in order, with any bytes, and a failure rejects only its own', async () => {
    const { renderer } = await start();
    const large = new Uint8Array(16 * 2 ** 20).fill(7, 5);
    const asked = [
      ['echo', 'a\0ö'],
      ['nonsense'],
      ['echo', large],
      ['echo'],
      ['echo', new Uint8Array(large.length + 1)],
    ];
    const [first, second, third, fourth, fifth] = await Promise.allSettled(asked.map((each) => renderer.ask(...each)));
    expect(text(first.value)).toBe('a\0ö');
    expect(second.reason.message).toBe('The renderer failed: no such command');
    expect(Buffer.compare(third.value, large)).toBe(0);
    expect(fourth.value).toHaveLength(0);
    expect(fifth.reason.message).toContain('over 16 MiB');
    await expect(renderer.render()).resolves.toBe(0);
  });

  test("has another thread's messages heard in order, and all before the answer that follows them", async () => {
    const { renderer, heard } = await start();
    for (let round = 0; round < 3; round++) {
      expect(word(await renderer.ask('flood', '30000 4'))).toBe(30000);
      expect(heard.splice(0).map(({ data }) => word(data))).toEqual([...new Array(30000).keys()]);
    }
  });

  test('is told when a message is too long, and so is the application', async () => {
    const { renderer, heard } = await start();
    expect(word(await renderer.ask('flood', `1 ${16 * 2 ** 20 + 1}`))).toBe(0);
    await expect(renderer.render()).rejects.toThrow('could not send a message: a message has a name of 256 bytes');
    expect(heard).toEqual([]);
  });

  test('can speak in create', async () => {
    const { renderer, heard, info } = await start(talker('greet'));
    expect(info.bounds).toEqual({ x: 0, y: 0, width: 40, height: 20 });
    expect(renderer.view).toEqual({ x: 7, y: 8, zoom: 5, rotation: 0 });
    expect(heard.map(({ name, data }) => [name, text(data)])).toEqual([['grüß', 'dich']]);
  });

  test('has its first bounds fitted, and later ones by a fit that follows their message', async () => {
    const { renderer } = await start();
    await renderer.ask('load', '1000 1000 20 10');
    expect(renderer.view).toEqual({ x: 1010, y: 1005, zoom: 10, rotation: 0 });
    await renderer.ask('load', '0 0 400 100');
    expect(renderer.view.x).toBe(1010);
    renderer.onMessage(() => renderer.fit());
    await renderer.ask('load', '0 0 400 400');
    expect(renderer.view).toEqual({ x: 200, y: 200, zoom: 0.25, rotation: 0 });
  });

  test('can set parts of the view, but not to nonsense', async () => {
    const { renderer } = await start();
    await renderer.ask('look', '5 6');
    expect(renderer.view).toEqual({ x: 5, y: 6, zoom: 1, rotation: 0 });
    await renderer.ask('look', 'inf 1');
    await expect(renderer.render()).rejects.toThrow('The renderer failed to set the view');
    await renderer.ask('load', '0 0 nan 1');
    await expect(renderer.render()).rejects.toThrow('bounds that are not finite');
    expect(renderer.view).toMatchObject({ x: 5, y: 6 });
  });

  test('records one frame a call, at the time given', async () => {
    const { renderer } = await start();
    await renderer.render({ time: 2.5 });
    expect(word(renderer.readPixels()) & 0xffffff).toBe(2500);
    const animated = (await start(probe('animate'))).renderer;
    for (let number = 1; number <= 20; number++) {
      await animated.ask('mode', 'animate');
      await animated.render({ time: number });
      expect(animated.frame.number).toBe(number);
    }
  });

  test('leaves no question waiting when it is disposed of', async () => {
    const { renderer } = await start();
    const question = renderer.ask('flood', '1000 4');
    void renderer.dispose();
    await expect(question).rejects.toThrow('disposed of');
  });
});
