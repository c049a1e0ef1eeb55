import { markedBy } from '@port-daddy/frameworks';
import { conventionsOf } from '../ecosystems/all.ts';
import { dirname } from '../files/paths.ts';
import type { Address } from '../model/address.ts';
import { addressOf, FOR_TESTS, isLocal, upperKey } from '../model/address.ts';
import type { ComposeService } from '../model/container.ts';
import type { Infrastructure } from '../model/infrastructure.ts';
import {
  EMBEDDED_DATABASE,
  infrastructure,
  infrastructureOfScheme,
  isDatabase,
  speaksSame,
} from '../model/infrastructure.ts';
import type { Program } from '../model/program.ts';
import type { Setting } from '../model/setting.ts';
import { findInSource } from '../source/source-files.ts';
import type { Server } from './server.ts';
import { wireToServer } from './server-wiring.ts';
import type { Servers } from './servers.ts';
import type { ProgramSettings } from './settings.ts';
import { isServer, type Stack } from './stack.ts';
import { switchedOff, unusableChoice } from './switches.ts';
import { knownTo, wireByName } from './wiring-by-name.ts';
import { wireByUse } from './wiring-by-use.ts';
import { writtenConnection } from './written-connection.ts';

const ANY_DATABASE = /(^|_)(DB|DATABASE|DATASOURCE|SQL)(_|$)|^CONNECTION_STRINGS/;
const STATED_DIALECT = /\b(?:dialect|client|type)["']?: *["'](postgres|pg|mysql|mariadb|(?:better-)?sqlite)/;

export interface Surroundings {
  stack: Stack;
  servers: Servers;
  compose: readonly ComposeService[];
  programs: readonly Program[];
}

/** Works out which presets one program needs, and wires its variables to them. */
export class ServerNeeds {
  private readonly drivers = new Map<Infrastructure, string>();
  private readonly unusable?: Setting;

  constructor(
    private readonly around: Surroundings,
    private readonly program: Program,
    private readonly settings: ProgramSettings,
  ) {
    const names = [...program.dependencies.keys()];
    for (const type of infrastructure) {
      const driver = markedBy(type, names);
      if (driver) this.drivers.set(type, driver);
    }
    const hasSql = [...this.drivers.keys()].some(({ family }) => family);
    this.unusable =
      hasSql && program.uses.size === 0 ? unusableChoice(settings.all, (type) => this.drivers.has(type)) : undefined;
  }

  infer(): void {
    const { stack, servers } = this.around;
    const { program, settings } = this;
    if (program.framework.type === 'browser') return;
    // Of databases that a program has a schema for, it runs on the one that the repository runs.
    const configured = infrastructure
      .filter(({ id }) => program.uses.has(id))
      .sort((a, b) => Number(servers.isDeclared(b, program)) - Number(servers.isDeclared(a, program)));
    for (const type of configured) {
      const file = program.uses.get(type.id);
      if (
        file &&
        !this.needed(type) &&
        !this.hasOtherOfFamily(type) &&
        !(
          (program.chore || file.endsWith('.py') || this.around.programs.some(({ provides }) => provides)) &&
          this.isOff(type)
        )
      )
        stack.need(program, servers.for(type, program), file, 'is configured for it');
    }
    const addressed = settings.all.flatMap((setting) => this.locate(setting) ?? []);
    for (const { setting, address, type, server } of addressed) {
      if (!this.proves(setting, address, type) || (!server && this.needed(type)) || this.isOff(type)) continue;
      stack.need(program, server ?? servers.for(type, program), setting.file, `${setting.key} points to it`);
    }
    for (const [type, driver] of this.drivers) {
      const isNamed = addressed.some((found) => speaksSame(found.type, type));
      if (this.driverProves(type) && (isNamed || !this.isForOthers(type, driver)) && !this.isOff(type))
        stack.need(program, servers.for(type, program), program.dependencies.get(driver) ?? '', `depends on ${driver}`);
    }
    for (const { setting, address, type, server } of addressed) {
      const needed = server && stack.needsOf(program).includes(server) ? server : this.needed(type);
      if (needed) wireToServer(stack, program, needed, setting, address, knownTo(settings));
    }
    for (const server of stack.needsOf(program).filter(isServer)) {
      wireByName(stack, program, server, settings);
      wireByUse(stack, program, server, settings);
      if (server.type.family) stack.wire(program, this.unusable?.variable, server, () => server.type.id);
    }
  }

  private isOff(type: Infrastructure): boolean {
    const { program, settings, around } = this;
    const provider = around.programs.find(({ provides }) => provides && speaksSame(provides, type));
    if (provider)
      around.stack.need(program, provider, provider.evidence[0]?.file ?? '', `it is the ${type.id} that it uses`);
    if (provider) return true;
    // Only the database's data says when a task has to run again.
    if (program.chore && !isDatabase(type)) return true;
    const setting = this.needed(type)
      ? undefined
      : switchedOff(
          type,
          settings.all.filter((other) => other !== this.unusable),
        );
    if (!setting) return false;
    if (!around.servers.isDeclared(type, program)) {
      if (!type.family) settings.repo.leaveOut(setting.file, `${type.id}, which ${setting.key} leaves off`);
    } else around.servers.for(type, program).extra ??= `${setting.key} in ${setting.file} leaves it off`;
    return true;
  }

  private choosesBySetting(): boolean {
    return Boolean(conventionsOf(this.program).choosesBySetting) && this.program.uses.size > 0;
  }

  private needed(type: Infrastructure): Server | undefined {
    return this.around.stack
      .needsOf(this.program)
      .filter(isServer)
      .find((server) => speaksSame(server.type, type));
  }

  private hasOtherOfFamily(type: Infrastructure): boolean {
    return infrastructure.some(
      (other) => other.family && other.family === type.family && !speaksSame(other, type) && this.needed(other),
    );
  }

  private locate(
    setting: Setting,
  ): { setting: Setting; address: Address; type: Infrastructure; server?: Server } | undefined {
    const { servers, compose } = this.around;
    const address = setting.value ? addressOf(setting, this.settings.all) : undefined;
    const key = upperKey(setting);
    if (!address || FOR_TESTS.test(key)) return undefined;
    const { host, port, scheme } = address;
    const published = (container: ComposeService) =>
      container.ports.some((mapping) => port && mapping.published === port);
    const server = compose
      .filter((container) => container.hosts.includes(host) || (isLocal(host) && published(container)))
      .map((container) => servers.ofContainer(container))
      .find(Boolean);
    const byScheme = infrastructureOfScheme(scheme ?? '');
    if (byScheme)
      return {
        setting,
        address,
        type: byScheme,
        server: server && speaksSame(server.type, byScheme) ? server : undefined,
      };
    // Only these speak HTTP. An HTTP address of any other is its console, or a hosted stand-in.
    const fits = (type?: Infrastructure) => type && (!scheme || /search|minio|clickhouse/.test(type.id));
    if (server) return fits(server.type) ? { setting, address, type: server.type, server } : undefined;
    if (!isLocal(host) && host.includes('.')) return undefined;
    const sql = ANY_DATABASE.test(key)
      ? infrastructure.filter((row) => row.family && (this.needed(row) || this.drivers.has(row)))
      : [];
    const type =
      infrastructure.find((row) => row.key.test(key)) ??
      infrastructure.find((row) => row.port === port && !row.standIn && !(this.unusable && row.family)) ??
      sql.find((row) => this.needed(row)) ??
      sql[0];
    return type && fits(type) ? { setting, address, type } : undefined;
  }

  private proves(setting: Setting, address: Address, type: Infrastructure): boolean {
    const { servers } = this.around;
    const declared = servers.isDeclared(type, this.program);
    const driver = this.drivers.has(type);
    const onlyLinks = this.program.framework.type === 'fullstack' && !driver;
    if ((type.standIn && (!declared || onlyLinks)) || this.hasOtherOfFamily(type)) return false;
    if (!this.settings.own.includes(setting))
      return (
        (driver && (declared || !servers.anyDeclared || Boolean(type.family))) ||
        ((declared || address.form === 'url') && this.settings.reads(setting))
      );
    if (declared) return true;
    // Examples list the hosts of everything that a framework could use, and source has defaults for optional features.
    if (servers.anyDeclared)
      return driver && address.form === 'url' && /env|application|appsettings/.test(setting.file);
    return (driver && !this.choosesBySetting()) || address.form === 'url';
  }

  /** A library holds the driver, and of the programs that share it, only others have settings for that server. */
  private isForOthers(type: Infrastructure, driver: string): boolean {
    const { program, settings } = this;
    const manifest = program.dependencies.get(driver) ?? '';
    const names = (list: readonly Setting[]) => list.some((setting) => type.key.test(upperKey(setting)));
    if (program.settings.length === 0 || dirname(manifest) === program.dir || names(settings.own)) return false;
    return this.around.programs.some((other) => other.dependencies.get(driver) === manifest && names(other.settings));
  }

  private hasSettingsFor(type: Infrastructure, orForAnyDatabase = true): boolean {
    const { repo, all } = this.settings;
    const names = [...all.map(upperKey), ...this.settings.mentioned('everywhere').keys()];
    return (
      names.some((name) => type.key.test(name) || (orForAnyDatabase && ANY_DATABASE.test(name))) ||
      writtenConnection(repo, this.program.sources(), type) !== undefined
    );
  }

  /** Of a program's drivers for several databases, one that it has no settings for, unlike another. */
  private isLeftOver(type: Infrastructure): boolean {
    const rivals = [...this.drivers.keys()].filter((other) => isDatabase(other) && !other.family && other !== type);
    return isDatabase(type) && rivals.some((other) => this.hasSettingsFor(other, false)) && !this.hasSettingsFor(type);
  }

  /** A driver counts when the repository runs that server somewhere, or describes no infrastructure at all. */
  private driverProves(type: Infrastructure): boolean {
    const { servers } = this.around;
    if (this.needed(type) || this.hasOtherOfFamily(type)) return false;
    if (servers.isDeclared(type, this.program) || servers.isAddOn(type, this.program)) return true;
    // A compose file that runs a cache and no database leaves that to the developer.
    const isLeftOpen = isDatabase(type) && !servers.anyDatabaseDeclared;
    const isDescribed = servers.anyDeclared && !(isLeftOpen && this.hasSettingsFor(type));
    if (type.standIn || isDescribed || this.choosesBySetting() || this.isLeftOver(type)) return false;
    const rivals = [...this.drivers.keys()].filter((other) => type.family && other.family && !speaksSame(other, type));
    const embedded =
      type.family &&
      (this.program.uses.has('sqlite') || markedBy(EMBEDDED_DATABASE, [...this.program.dependencies.keys()]));
    return (rivals.length === 0 && !embedded) || this.isStatedDialect(type);
  }

  /** Of several SQL drivers, the one that the ORM's settings name first, which is where those of development stand. */
  private isStatedDialect(type: Infrastructure): boolean {
    const { repo, startUp } = this.settings;
    const stated = findInSource(repo, startUp, STATED_DIALECT)?.match[1];
    const named = stated && infrastructureOfScheme(stated === 'pg' ? 'postgres' : stated);
    return Boolean(named && speaksSame(named, type));
  }
}
