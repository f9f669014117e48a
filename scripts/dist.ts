import { buildRelease } from './release/index.ts';

await buildRelease();
