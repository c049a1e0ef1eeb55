import { expect, test } from 'vitest';
import { builderAmong } from './builds.ts';

const MAVEN = '/usr/bin/java -classpath boot.jar org.codehaus.plexus.classworlds.launcher.Launcher';
const GRADLE = 'java -classpath gradle-wrapper.jar org.gradle.wrapper.GradleWrapperMain :api:bootRun';

// biome-ignore format: a table reads best with one case on a line
test.for([
  ['go', ['go run ./cmd/api']],
  ['go', ['air', 'go build -o tmp/main .', '/usr/local/go/pkg/tool/linux_amd64/compile -o a']],
  [undefined, ['go run ./cmd/api', '/tmp/go-build1/b001/exe/api']],
  ['cargo', ['/toolchains/stable/bin/cargo run -p api', 'target/debug/build/ring/build-script-build']],
  [undefined, ['target/debug/api']],
  ['Maven', [`${MAVEN} -q spring-boot:run`]],
  [undefined, [`${MAVEN} spring-boot:run`, '/usr/bin/java -cp target/classes shop.App']],
  [undefined, [`${MAVEN} spring-boot:run`], '10:00:00.000  INFO 71 --- [main] shop.App : Started App'],
  ['Maven', [`${MAVEN} compile exec:java`], 'Downloading from central: a.pom'],
  [undefined, [`${MAVEN} compile exec:java`], '[INFO] --- exec:3.1.0:java (default-cli) @ worker ---'],
  ['Gradle', [GRADLE], '> Task :api:compileJava'],
  [undefined, [GRADLE], '> Task :api:compileJava\n> Task :api:bootRun'],
  [undefined, [GRADLE], 'a line of the app'],
  ['dotnet', ['dotnet run', 'dotnet /sdk/Roslyn/VBCSCompiler.dll']],
  [undefined, ['dotnet run', '/shop/bin/Debug/api']],
  ['mix', ['beam.smp -extra /usr/bin/mix phx.server'], 'Compiling 15 files (.ex)'],
  [undefined, ['beam.smp -extra /usr/bin/mix phx.server'], 'Generated shop app\n[info] Running ShopWeb.Endpoint'],
  ['uv', ['uv run celery worker', '/cache/uv/builds-v0/.tmp1/bin/python -c build']],
  [undefined, ['uv run celery worker', '/shop/.venv/bin/python /shop/.venv/bin/celery worker']],
])('%s builds in %j', ([tool, chain, output = '']) => {
  const nameOf = (command) => command.split(' ')[0].split('/').at(-1);
  const members = chain.map((command, index) => ({ pid: index + 1, ppid: index, name: nameOf(command), command }));
  expect(builderAmong(members, output.split('\n').filter(Boolean))?.tool).toBe(tool);
});
