// Chromium has some 1,500 switches and no way to list them. Those that people pass start with one of these, and none
// of our flags does, so a mistyped flag of ours is still caught.
const PREFIXES = `allow- angle- animation- audio- auth- auto-open- autoplay- blink- browser- crash- default- disable-
  disk-cache- enable- font- force-color- force-dark- force-device- force-effective- force-fieldtrial force-gpu- force-high-
  force-prefers- force-raster- force-renderer- force-ui- force-webrtc- force_ gl- gpu- gtk- hide- high-dpi- host- ignore-
  in-process- inspect- js-flags log- max- mute- net-log- no-default- no-experiments no-first-run no-pings no-proxy-
  no-sandbox no-zygote num-raster- override- ozone- password-store proxy- remote- renderer-cmd- renderer-process-
  renderer-startup- run-all- show- single-process site- ssl- test-type touch- trace- ui- unsafely- use- user- wayland-
  webgl- window- xdg-`.split(/\s+/);

const WORDS = ['class', 'display', 'headless', 'inspect', 'lang', 'v', 'vmodule'];

/** `name` is without its dashes and value. */
export const isChromiumSwitch = (name: string): boolean =>
  WORDS.includes(name) || PREFIXES.some((prefix) => name.startsWith(prefix));
