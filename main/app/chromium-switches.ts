// Chromium has some 1,500 switches and no way to list them. Nearly all start with one of these words, which none of
// our flags does, so a mistyped flag of ours is still caught.
const FIRST_WORDS = new Set(
  `allow angle animation audio auth auto autoplay blink browser crash debug default deterministic disable disk dns
  double enable explicitly font force gl gpu gtk headless hide high host ignore in inspect isolate js lang log max media
  mojo mute net no ntlm num override ozone password proxy raster remote renderer run show single site ssl test top touch
  trace ui unsafely use user utility v vmodule wayland webgl window wm x11 xdg zygote`.split(/\s+/),
);

/** The switches of a single word. */
const WORDS = new Set([
  'class',
  'display',
  'headless',
  'incognito',
  'inspect',
  'kiosk',
  'lang',
  'name',
  'v',
  'vmodule',
]);

/** `name` is without its dashes and value. */
export function isChromiumSwitch(name: string): boolean {
  const [first = '', ...others] = name.split(/[-_]/);
  return others.length > 0 ? FIRST_WORDS.has(first) : WORDS.has(name);
}
