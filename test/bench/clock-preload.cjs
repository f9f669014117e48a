// Gives the page the system's monotonic clock, which frames are stamped with, and its lead over performance.now().
const { contextBridge } = require('electron');

const now = () => Number(process.hrtime.bigint()) / 1e6;
const readings = Array.from({ length: 1001 }, () => now() - performance.now());
contextBridge.exposeInMainWorld('monotonicNow', now);
contextBridge.exposeInMainWorld('monotonicOffset', readings.sort((a, b) => a - b)[500]);
