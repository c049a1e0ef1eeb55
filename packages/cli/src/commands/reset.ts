import { connect, targetOf } from '../daemon-access.ts';
import { type ProjectOptions, type SelectionOptions, selectionOf } from '../definitions/options.ts';
import { confirm } from '../terminal/confirm.ts';
import { print, printJson } from '../terminal/output.ts';
import { table } from '../terminal/table.ts';

export async function reset(
  names: string[],
  options: ProjectOptions & SelectionOptions & { yes?: boolean },
): Promise<void> {
  const client = connect();
  const request = { ...targetOf(options), ...selectionOf(names, options) };
  let report = await client.reset(request);
  const services = report.data.map(({ service }) => service).join(', ');
  if (report.data.length > 0) {
    if (!options.yes)
      process.stderr.write(
        `This deletes for good:\n${table(report.data.map(({ service, dir }) => [service, dir])).join('\n')}\n`,
      );
    if (options.yes || (await confirm(`Delete the data of ${services}?`)))
      report = await client.reset({ ...request, confirm: true });
    else process.exitCode = 1;
  }
  if (options.json) return printJson(report);
  if (report.data.length === 0) return print('There is no stored data to delete.');
  print(report.removed ? `Deleted the data of ${services}.` : 'Nothing was deleted.');
}
