import { definePreset, HOST, listensInside } from '../catalog/row.ts';

export const kafka = definePreset({
  id: 'kafka',
  title: 'Kafka',
  port: 9092,
  signs: {
    images: '(cp-)?kafka(-native)? redpanda',
    scheme: /^(kafka|plaintext)$/,
    key: /KAFKA/,
    variables: 'KAFKA_BROKERS KAFKA_BOOTSTRAP_SERVERS KAFKA_BROKER',
    drivers: {
      node: 'kafkajs node-rdkafka @confluentinc/kafka-javascript',
      python: 'kafka-python* confluent-kafka aiokafka',
      ruby: 'karafka ruby-kafka rdkafka',
      elixir: 'brod',
      java: `spring-kafka spring-boot-starter-kafka kafka-clients kafka-streams spring-cloud-starter-stream-kafka
        spring-cloud-stream-binder-kafka* quarkus-messaging-kafka quarkus-smallrye-reactive-messaging-kafka
        micronaut-kafka`,
      go: `github.com/segmentio/kafka-go* github.com/IBM/sarama github.com/Shopify/sarama
        github.com/confluentinc/* github.com/twmb/franz-go*`,
      rust: 'rdkafka',
      dotnet: 'Confluent.Kafka Aspire.Confluent.Kafka',
    },
  },
  // Clients take a bootstrap address, not a URL.
  url: ({ port }) => `${HOST}:${port}`,
  docker: {
    image: 'apache/kafka:3.9.1',
    command: '/etc/kafka/docker/run',
    peerPort: 9095,
    dataPath: '/var/lib/kafka/data',
    // The broker tells clients where to reconnect, which differs for this machine, other containers and the broker itself.
    env: ({ port, name }) => ({
      CLUSTER_ID: 'cG9ydC1kYWRkeS1rYWZrYQ',
      KAFKA_NODE_ID: '1',
      KAFKA_PROCESS_ROLES: 'broker,controller',
      KAFKA_LISTENERS: 'HOST://:9092,PEERS://:9095,INTERNAL://localhost:9094,CONTROLLER://localhost:9093',
      KAFKA_ADVERTISED_LISTENERS: `HOST://${HOST}:${port},PEERS://${name.replace(/[^\w.-]/g, '-')}:9095,INTERNAL://localhost:9094`,
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: 'HOST:PLAINTEXT,PEERS:PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT',
      KAFKA_INTER_BROKER_LISTENER_NAME: 'INTERNAL',
      KAFKA_CONTROLLER_LISTENER_NAMES: 'CONTROLLER',
      KAFKA_CONTROLLER_QUORUM_VOTERS: '1@localhost:9093',
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1',
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1',
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1',
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: '0',
      KAFKA_LOG_DIRS: '/var/lib/kafka/data',
    }),
    check: listensInside(9092),
  },
});
