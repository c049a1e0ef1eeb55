import { remembered } from '../files/data.ts';
import type { Repository } from '../files/repository.ts';
import type { Setting } from '../model/setting.ts';
import { guidesIn } from './instructions.ts';

const ASSIGNMENT =
  /^[ \t>*-]*(?:export +)?`?([A-Z][A-Z0-9_]+) ?= ?(?:"([^"\n]*)"|'([^'\n]*)'|([^\n`]*?))`?,?(?: +(?:#|\/\/).*)? *$/gm;

/** The lines of an env file that a folder's instructions spell out, for people to write that file from. */
export const guideSettingsIn = remembered((repo: Repository, dir): Setting[] =>
  guidesIn(repo, dir).flatMap((file) =>
    Array.from(repo.textIfReadable(file).matchAll(ASSIGNMENT), ([, key = '', ...values]) => {
      const value = values.find((each) => each !== undefined) ?? '';
      return { key, variable: key, value, file };
    }),
  ),
);
