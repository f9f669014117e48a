// For an install from a git URL. The picture tool waits for the viewer's first run: most installs only embed the canvas.
import { buildPortableContents } from './npm/contents.ts';
import { buildNative } from './setup/native.ts';

await buildNative();
await buildPortableContents();
