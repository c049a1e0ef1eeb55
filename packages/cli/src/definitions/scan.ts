import { type Command, Option } from 'commander';
import { define, jsonOption } from './options.ts';

export function defineScanCommand(program: Command): void {
  define(program, 'scan [dir]', 'Detect services and write .portdaddyrc', [
    'pd scan',
    'pd scan --dry-run --verbose',
    'pd scan --check',
  ])
    .option('--dry-run', 'show what would be written, and write nothing')
    .addOption(new Option('--check', 'write nothing, and exit 1 if the config is out of date').conflicts('force'))
    .option('--force', 'rewrite the config, and keep the old one as .portdaddyrc.bak')
    .option('--named', 'lead with the names under .localhost, and wire what browsers use to them')
    .option('-v, --verbose', 'show the evidence, and why folders were passed over')
    .addOption(jsonOption())
    .action(async (dir, options) => (await import('../commands/scan.ts')).scan(dir, options));
}
