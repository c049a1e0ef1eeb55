import { obstacleTo } from '../compose/image-services.ts';
import { at, captures, list, text } from '../files/data.ts';
import { basename, dirname, isWithin } from '../files/paths.ts';
import type { Repository } from '../files/repository.ts';
import type { ComposeService } from '../model/container.ts';
import type { Infrastructure } from '../model/infrastructure.ts';
import { infrastructureOfImage, isDatabase, speaksSame } from '../model/infrastructure.ts';
import { folderName, wordsOf } from '../model/names.ts';
import type { Program } from '../model/program.ts';
import { loginOfContainer, offerLogin } from './logins.ts';
import type { Server } from './server.ts';

const DEPLOYMENT_FOLDER = /(^|\/)(k8s|kubernetes|kube|manifests|deploy)[\w-]*(\/|$)/;
const MOST_DEPLOYMENT_FILES = 200;
/** Images that take the same variables and paths as a preset's own. */
const INTERCHANGEABLE =
  /^(?!.*(bitnami|dragonfly|keydb|redis-stack|redpanda|cp-kafka|wurstmeister|mailhog|maildev|mailcatcher|smtp4dev|chainguard|atlas|percona|mysql\/|supabase\/|timescaledb-ha))[a-z0-9][\w./-]*(:\w[\w.-]*)?(@sha256:\w+)?$/;
/** Images of a preset's kind that have features which the preset lacks. */
const DOES_MORE = /redis-stack|supabase\/|timescaledb-ha|atlas-local|nats-streaming|debezium\//;
const HELPER = /(^|[-_])(init|setup|migrat\w+|seed|backup|create\w*|client|cli|tests?|replica|slave|sentinel)([-_]|$)/;

function baseImage(repo: Repository, dockerfile: string | undefined): string {
  return captures(repo.text(dockerfile), /^FROM\s+(?:--\S+\s+)?(\S+)/gim).at(-1) ?? '';
}

/** The infrastructure of a repository: what it declares, and what turns out to be needed. */
export class Servers {
  readonly all: Server[] = [];

  constructor(
    private readonly repo: Repository,
    compose: ComposeService[],
    programs: readonly Program[],
  ) {
    for (const container of compose) this.addContainer(repo, container, compose[0]?.dir);
    // What other containers depend on stays only if one of them is ours, and so needs it.
    for (const server of this.all)
      server.wanted &&= !compose.some(({ dependsOn }) => dependsOn.has(server.label ?? '') && programs.length > 0);
    for (const file of repo.manifests(/^Dockerfile$/)) {
      const dir = dirname(file);
      const image = dir === '.' || repo.hasManifest(dir) ? '' : baseImage(repo, file);
      const type = infrastructureOfImage(image);
      if (!type || this.ofType(type).length > 0) continue;
      const wanted = programs.length > 0 && /^infra/.test(dir);
      this.declare(type, file, image, { dir, wanted, image: INTERCHANGEABLE.test(image) ? image : undefined });
    }
    if (this.all.length > 0) return;
    const folders = repo.folders(DEPLOYMENT_FOLDER);
    for (const file of folders.flatMap((dir) => repo.filesIn(dir, /\.ya?ml$/)).slice(0, MOST_DEPLOYMENT_FILES)) {
      // Templates make many of these files invalid as YAML, and only this one key is of use.
      for (const image of captures(repo.text(file), /^[ -]*image: *["']?([\w./:-]+)/gm)) {
        const type = infrastructureOfImage(image);
        if (type && this.ofType(type).length === 0) this.declare(type, file, image, {});
      }
    }
  }

  /** Whether a Heroku manifest asks for it. That shows a need, but not that it lists them all. */
  isAddOn(type: Infrastructure, program: Program): boolean {
    const addOns = list(this.repo.json(this.repo.nearest(program.dir, 'app.json')).addons);
    return addOns.some((addOn) => type.key.test(text(at(addOn, 'plan') ?? addOn).toUpperCase()));
  }

  get anyDeclared(): boolean {
    return this.all.some(({ declared }) => declared);
  }

  get anyDatabaseDeclared(): boolean {
    return this.all.some(({ declared, type }) => declared && isDatabase(type));
  }

  isDeclared(type: Infrastructure, program: Program): boolean {
    const applies = ({ dir }: ComposeService) =>
      isWithin(program.dir, dir) || isWithin(dir, program.dir) || !/(^|\/)(apps|packages|crates|services)\//.test(dir);
    return this.ofType(type).some(
      ({ declared, containers }) => declared && (containers.length === 0 || containers.some(applies)),
    );
  }

  ofContainer(container: ComposeService | undefined): Server | undefined {
    return container && this.all.find(({ containers }) => containers.includes(container));
  }

  /** The instance that a program would use: the one named after it, or else the first. */
  for(type: Infrastructure, program: Program): Server {
    const instances = this.ofType(type);
    const stem = wordsOf(folderName(program.dir))[0]?.slice(0, 5);
    const found = instances.find(({ label }) => stem && label?.includes(stem)) ?? instances[0];
    if (found) return found;
    const server: Server = {
      type,
      dir: '.',
      containers: [],
      declared: false,
      wanted: false,
      evidence: [],
      logins: {},
      databases: new Map(),
    };
    this.all.push(server);
    return server;
  }

  private ofType(type: Infrastructure): Server[] {
    return this.all.filter((server) => speaksSame(server.type, type));
  }

  private declare(type: Infrastructure, file: string, image: string, details: Partial<Server>): Server {
    const evidence = [{ file, finding: `names the image ${basename(image).split(':')[0]}` }];
    const server = {
      type,
      dir: dirname(file),
      containers: [],
      declared: true,
      wanted: false,
      evidence,
      logins: {},
      databases: new Map(),
      ...details,
    };
    this.all.push(server);
    return server;
  }

  private addContainer(repo: Repository, container: ComposeService, mainDir?: string): void {
    const built = baseImage(repo, container.dockerfile);
    const image = built || (container.image ?? '');
    // A private build of a server mostly keeps the server's name.
    const type =
      infrastructureOfImage(image) ??
      (container.context && repo.hasManifest(container.context) && basename(container.dockerfile ?? '') === 'Dockerfile'
        ? undefined
        : [image.replace(/^.*[-_](?=\w+(:|$))/, ''), container.name].map(infrastructureOfImage).find(Boolean));
    const isByNameAlone =
      !infrastructureOfImage(image) &&
      !container.context &&
      container.ports.length > 0 &&
      container.ports.every(({ target }) => target !== type?.port);
    if (!type || HELPER.test(container.name) || isByNameAlone) return;
    const instances = this.ofType(type);
    const sameProject = instances.every(
      ({ containers }) => containers[0]?.dir === container.dir && containers[0].file === container.file,
    );
    const twin =
      instances.find(({ label }) => label === container.name) ??
      (sameProject && type.id !== 'kafka' && !container.optional ? undefined : instances[0]);
    if (twin) return void twin.containers.push(container);
    const usable = !container.secretImage && INTERCHANGEABLE.test(image) && infrastructureOfImage(image);
    const isForeign = !container.context && (DOES_MORE.test(image) || !infrastructureOfImage(image));
    const server = this.declare(type, container.file, image, {
      asImage: isForeign && !obstacleTo(container),
      usualPort: container.ports.find(({ target }) => target === type.port)?.published,
      ...(built && container.context && container.context !== '.' && { dir: container.context }),
      label: container.name,
      image: usable && !isForeign ? image : undefined,
      containers: [container],
      wanted:
        container.dir === mainDir &&
        !container.optional &&
        !container.dir.includes('/') &&
        container.dir !== '.devcontainer',
    });
    if (container.optional) server.extra = 'compose has it in a profile';
    offerLogin(server, 'compose', loginOfContainer(repo, container, type.id));
  }
}
