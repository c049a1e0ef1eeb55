import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { isRoot, requireBinary } from './machine.ts';

export const IMAGE = 'localhost/redis:test';

/** What Redis's image does. */
const ENTRY_POINT = `#!/bin/sh
set -e
case \${1:--} in -*) set -- redis-server --dir /data --appendonly yes --protected-mode no "$@" ;; esac
exec "$@"
`;

/** A root file system with this machine's Redis and shell, as a tar file. */
function packFiles(dir: string, programs: string[]) {
  const root = path.join(dir, 'files');
  const libraries = execFileSync('ldd', programs, { encoding: 'utf8' }).match(/\/\S+(?= \()/g);
  for (const file of new Set([...programs, ...libraries])) {
    fs.mkdirSync(path.join(root, path.dirname(file)), { recursive: true });
    fs.copyFileSync(file, path.join(root, file));
  }
  fs.writeFileSync(path.join(root, 'entry'), ENTRY_POINT, { mode: 0o755 });
  for (const folder of ['data', 'tmp']) fs.mkdirSync(path.join(root, folder));
  execFileSync('tar', ['-C', root, '-cf', path.join(dir, 'files.tar'), '.']);
  return path.join(dir, 'files.tar');
}

/**
 * Gives a sandbox a Podman of its own, with one image. From then on its commands run in private network and mount
 * namespaces, so that the bridges and firewall rules never touch the machine's.
 */
export async function ownPodman(box, skip) {
  if (!isRoot || process.platform !== 'linux') skip('a private Podman needs root on Linux');
  const [podman, unshare, nsenter] = ['podman', 'unshare', 'nsenter', 'runc', 'iptables', 'ip'].map((name) =>
    requireBinary(skip, name),
  );
  const programs = ['redis-server', 'redis-cli', 'grep', 'sleep'].map((name) => requireBinary(skip, name));
  const dir = path.join(box.base, 'podman');
  const files = {
    CONTAINERS_STORAGE_CONF: `[storage]\ndriver = "vfs"\ngraphroot = "${dir}/images"\nrunroot = "/run/storage"`,
    CONTAINERS_REGISTRIES_CONF: '[[registry]]\nlocation = "localhost:5000"\ninsecure = true',
    CONTAINERS_CONF: [
      '[containers]\ndefault_ulimits = ["nofile=1024:1024", "nproc=1024:1024"]',
      `[network]\nnetwork_backend = "cni"\nnetwork_config_dir = "${dir}/networks"`,
      '[engine]\nruntime = "runc"\ncgroup_manager = "cgroupfs"\nevents_logger = "file"',
    ].join('\n'),
  };
  for (const [name, text] of Object.entries(files)) {
    box.env[name] = path.join(dir, name);
    box.write(box.env[name], `${text}\n`);
  }
  Object.assign(box.env, { PORTDADDY_RUNTIME: 'podman', PATH: `${box.env.PATH}:/usr/sbin` });

  const setUp =
    'ip link set lo up; for dir in /run /var/lib /dev/shm; do mount -t tmpfs none $dir; done; echo ready; exec sleep 3600';
  const holder = box.spawn(unshare, ['--net', '--mount', 'sh', '-ec', setUp]);
  await holder.waitFor('ready');
  const { spawn, dispose } = box;
  box.spawn = (program, args, options = {}) => {
    const enter = ['--target', String(holder.child.pid), '--net', '--mount', '-W', box.path(options.cwd ?? '.')];
    return spawn.call(box, nsenter, [...enter, program, ...args], options);
  };
  const run = async (...args: string[]) => (await box.run(podman, args)).stdout.trim();
  box.dispose = async () => {
    await box.pd('stop');
    await run('rm', '--all', '--force', '--time', '0');
    box.spawn = spawn;
    await dispose.call(box);
  };
  const layer = packFiles(dir, [...programs, '/bin/sh']);
  const settings = ['ENV PATH=/usr/bin:/bin', 'ENTRYPOINT ["/entry"]'].flatMap((change) => ['--change', change]);
  await run('import', '--quiet', ...settings, layer, IMAGE);
  const list = async (...args: string[]) => (await run(...args)).split('\n').filter(Boolean);
  return {
    program: podman,
    run,
    layer,
    containers: () => list('ps', '--all', '--format', '{{.Names}}'),
    volumes: () => list('volume', 'ls', '--quiet'),
    networks: () => list('network', 'ls', '--quiet', '--filter', 'label=port-daddy.stack'),
  };
}
