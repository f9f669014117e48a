import { setUp } from './setup/index.ts';
import { follow, launch } from './setup/launch.ts';

follow(launch(await setUp(), process.argv.slice(2)));
