// Tells the page what to add to performance.now() to get the system's monotonic clock, which frames are stamped with.
const { contextBridge } = require('electron');

const readings = Array.from({ length: 1001 }, () => Number(process.hrtime.bigint()) / 1e6 - performance.now());
contextBridge.exposeInMainWorld('monotonicOffset', readings.sort((a, b) => a - b)[500]);
