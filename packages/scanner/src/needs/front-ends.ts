import { captures, unique } from '../files/data.ts';
import { escapeDollars } from '../files/interpolate.ts';
import { addressOf } from '../model/address.ts';
import { isPage } from '../model/pages.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { firstOfEach } from '../source/env-examples.ts';
import { isMissed } from '../source/environment.ts';
import { code } from '../source/source-files.ts';
import { apiPrefix } from './api-prefix.ts';
import { fixPortFor } from './ports.ts';
import type { ProgramSettings } from './settings.ts';
import { bundlerConfigs } from './source-settings.ts';
import type { Stack } from './stack.ts';

const PUBLIC = /^(VITE(_APP)?|NEXT_PUBLIC|NUXT_PUBLIC|NUXT|REACT_APP|VUE_APP|NG_APP|EXPO_PUBLIC|PUBLIC)_/;
const NAMES_THE_API =
  /^(?=.*(API|BACKEND|SERVER|BASE))(_?(REST|API|BACKEND|BACK_END|SERVER|BASE|DEV|LOCAL|URL|URI|ENDPOINT|HOST|ORIGIN|DOMAIN|ADDRESS|ROOT))+$/;
export const NAMES_THE_PAGE =
  /^(?!.*(ID|SECRET|KEY|PATH|DIR|PORT|METHODS|HEADERS|CREDENTIALS|REGEX\w*)$)(.*(CORS|ALLOW(ED)?|TRUSTED)_(\w+_)?(ORIGINS?|URLS?|WHITELIST)|ORIGINS?|(WEB_|APP_)?(CLIENT|FRONT(_?END)?|UI)_(\w+_)?(UR[LI]|ORIGIN|HOST|DOMAIN)|UR[LI]_(CLIENT|FRONT(END)?))$/;
const ALLOWS_ORIGINS =
  /(?:\borigins?|Origins?|_ORIGINS|WHITELIST|[wW]hitelist|CrossOrigin|Allow-Origin["']?)\b[^\n;]{0,40}?[:=(,]\s*(?:[\w.[\]]*[[({]\s*)?((?:["'`][^"'`\n]*["'`],?\s*)+)/g;

const onlyOne = <Item>(items: readonly Item[]) => (items.length === 1 ? items[0] : undefined);

/** Connects front ends and their APIs where no setting holds a local address that would show the way. */
export class FrontEnds {
  private readonly pages: Program[];
  private readonly apis: Program[];

  constructor(
    private readonly stack: Stack,
    apps: readonly Program[],
    private readonly settingsOf: (program: Program) => ProgramSettings,
  ) {
    const listening = apps.filter(({ port, extra }) => port !== 'none' && !extra);
    this.pages = listening.filter(
      (program) => isPage(program) && !/doc|storybook/.test(`${program.dir} ${program.framework.id}`),
    );
    this.apis = listening.filter(({ framework }) => framework.type === 'server');
  }

  connect(): void {
    const [api, page] = [onlyOne(this.apis), onlyOne(this.pages)];
    if (api) for (const each of this.pages) this.leadTo(api, each);
    if (page) for (const each of this.apis) this.admit(page, each);
  }

  /** The variables with such a name that nothing has wired, each with what the repository sets it to. */
  private open(program: Program, isAbout: (name: string) => boolean): Setting[] {
    const settings = this.settingsOf(program);
    const read = [...settings.environment()].filter(([, each]) => isMissed(each));
    const unstated = read.map(([key, { file }]) => ({ key, variable: key, value: '', file }));
    const stated = settings.all.filter((setting) => settings.own.includes(setting) || settings.reads(setting));
    const wired = new Set(this.stack.wiresOf(program).map(([variable]) => variable));
    return firstOfEach([...stated, ...unstated]).filter(
      ({ variable }) => variable && isAbout(variable) && !wired.has(variable),
    );
  }

  private leadTo(api: Program, page: Program): void {
    const { stack } = this;
    const { repo, all } = this.settingsOf(page);
    const hasProxy = bundlerConfigs(repo, page.dir).some((file) => /proxy|rewrites/i.test(file + code(repo, file)));
    const isAbout = (name: string) =>
      NAMES_THE_API.test(name.replace(PUBLIC, '')) &&
      (page.framework.type === 'browser' ? PUBLIC.test(name) : /API|BACK/.test(name));
    const isConnected = stack.needsOf(page).includes(api);
    for (const setting of this.open(page, isAbout)) {
      const { variable, value, file, secret } = setting;
      const address = addressOf(setting, all);
      // A path, or a blank beside a proxy, means the page's own origin. A second outside host is another API.
      if (value.startsWith('/') || (value ? isConnected || address?.form === 'host' : hasProxy)) continue;
      const path = address?.form === 'url' && !secret ? escapeDollars(address.rest ?? '') : apiPrefix(repo, page, api);
      stack.need(page, api, file, `reads ${variable}`);
      stack.wire(page, variable, api, (refer) => refer(api, 'URL') + path);
    }
    if (!stack.needsOf(page).includes(api)) this.moveToWrittenPort(api, page);
  }

  /** The API was meant to be given the one port that the page calls. */
  private moveToWrittenPort(api: Program, page: Program): void {
    const { own } = this.settingsOf(page);
    const written = own.filter(
      ({ variable, value }) => !variable && /^http:\/\/(localhost|127\.0\.0\.1):\d+$/.test(value),
    );
    const portOf = ({ value }: Setting) => Number(value.split(':')[2]);
    const ownPorts = [...page.usualPorts, page.framework.usualPort];
    const called = written.filter((setting) => !ownPorts.includes(portOf(setting)));
    const [first] = called;
    if (!first || unique(called.map(portOf)).length > 1 || this.stack.decided(api).port !== 'assigned') return;
    this.stack.need(page, api, first.file, 'it calls the only server');
    fixPortFor(this.stack, api, portOf(first), first.file);
  }

  private admit(page: Program, api: Program): void {
    const { stack } = this;
    const { repo } = this.settingsOf(api);
    for (const { variable, value } of this.open(api, (name) => NAMES_THE_PAGE.test(name))) {
      if (/^\W*\*/.test(value) || (value && variable?.match(/HOST|DOMAIN/) && !value.includes('//'))) continue;
      stack.wire(api, variable, page, (refer) =>
        value.startsWith('[') ? `["${refer(page, 'URL')}"]` : refer(page, 'URL'),
      );
    }
    // Origins that are written out cannot follow the page, so the page goes to one of them.
    const lists = api
      .sources()
      .slice(0, 60)
      .filter((file) => /origin|whitelist/i.test(repo.text(file)))
      .flatMap((file) => captures(code(repo, file), ALLOWS_ORIGINS));
    const allowed = lists.flatMap((list) => captures(list, /http:\/\/localhost:(\d{4,5})/g)).map(Number);
    const free = allowed.filter(
      (port) => port !== stack.decided(api).port && port !== stack.decided(api).usualPorts[0],
    );
    const usual = page.usualPorts[0] ?? page.framework.usualPort ?? 0;
    const follows = stack.wiresOf(api).some(([, { to }]) => to === page);
    if (free.length > 0 && !free.includes(usual) && !follows) stack.decide(page, { usualPorts: free });
  }
}
