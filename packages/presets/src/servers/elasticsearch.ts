import { address, definePreset } from '../catalog/row.ts';

export const elasticsearch = definePreset({
  id: 'elasticsearch',
  title: 'Elasticsearch',
  port: 9200,
  signs: {
    images: 'elasticsearch(-oss)?',
    key: /ELASTIC(?!_APM)|(^|_)ES_(URL|HOST|NODE)/,
    variables: 'ELASTICSEARCH_URL ELASTIC_URL ELASTICSEARCH_NODE',
    drivers: {
      node: '@elastic/elasticsearch @nestjs/elasticsearch',
      python: 'elasticsearch*',
      ruby: 'elasticsearch* searchkick chewy',
      java: 'spring-boot-starter-data-elasticsearch',
      go: 'github.com/elastic/go-elasticsearch* github.com/olivere/elastic*',
      dotnet: 'NEST Elastic.Clients.*',
    },
  },
  // Left alone, it takes half of the machine's memory.
  defaults: { ES_JAVA_OPTS: '-Xms512m -Xmx512m' },
  url: (instance) => address('http', instance),
  docker: {
    image: 'elasticsearch:8.17.0',
    command: 'eswrapper',
    dataPath: '/usr/share/elasticsearch/data',
    options: ['--env', 'discovery.type=single-node', '--env', 'xpack.security.enabled=false'],
    check: { path: '/_cluster/health?wait_for_status=yellow&timeout=1s' },
  },
});
