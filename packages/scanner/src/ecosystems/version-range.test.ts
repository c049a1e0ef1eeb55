import { expect, test } from 'vitest';
import { scanned } from '../testing/fixture.ts';

const rack = (line = '') => ({ Gemfile: `${line}\ngem "rack"`, 'config.ru': '' });
const php = (version?) => ({ 'composer.json': { require: { php: version } }, 'index.php': '' });
const mix = (line) => ({ 'mix.exs': `[${line} deps: [{:phoenix, "1"}]]`, 'config/dev.exs': '' });
const net = (sdk?) => ({
  'Shop.csproj':
    '<Project Sdk="Microsoft.NET.Sdk.Web"><PropertyGroup><TargetFramework>net8.0</TargetFramework></PropertyGroup></Project>',
  'global.json': { sdk },
});

// biome-ignore format: one case a line
test.each([
  [{ ruby: '*' }, rack()],
  [{ ruby: '3.3' }, { ...rack(), '.ruby-version': 'ruby-3.3.1' }],
  [{ ruby: '3.3.1' }, { ...rack('ruby file: ".ruby-version"'), '.ruby-version': '3.3.1' }],
  [{ ruby: '3.2.2' }, rack("ruby '3.2.2'")],
  [{ ruby: '~3.2.2' }, rack('ruby "~> 3.2.2"')],
  [{ ruby: '>=3.1 <3.5' }, rack('ruby ">= 3.1", "< 3.5"')],
  [undefined, { ...rack(), '.ruby-version': 'jruby-9.4' }],
  [{ php: '*' }, php()],
  [{ php: '^7.4 || ^8.0' }, php('^7.4|~8.0')],
  [{ php: '*' }, php('any will do')],
  [{ php: '^8.3' }, { ...php('>=8.1'), 'mise.toml': '[tools]\nphp = "8.3.4"' }],
  [{ elixir: '^1.15' }, mix('elixir: "~> 1.15",')],
  [{ elixir: '^1.18' }, { ...mix(''), '.tool-versions': 'elixir 1.18.2-otp-27' }],
  [{ dotnet: '8' }, net()],
  [{ dotnet: '8' }, net({ version: '8.0.100', rollForward: 'latestMajor' })],
  [{ dotnet: '>=8.0.204 <8.0.300' }, net({ version: '8.0.204' })],
  [{ dotnet: '^9.0.100' }, net({ version: '9.0.100', rollForward: 'latestFeature' })],
])('the tools are %j for %j', async (tools, files) => {
  expect(JSON.parse((await scanned(files)).text).tools).toEqual(tools);
});
