import { chromium } from 'playwright-core';
import { requireBinary } from './machine.ts';

const OFFLINE = ['background-networking', 'component-update', 'sync', 'quic', 'gpu'].map((name) => `--disable-${name}`);

export const launchBrowser = (skip, options = {}) =>
  chromium.launch({ executablePath: requireBinary(skip, 'chromium'), args: OFFLINE, ...options });
