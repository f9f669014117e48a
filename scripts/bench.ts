import { runMeasurement } from './setup/measurement.ts';

await runMeasurement('bench');
